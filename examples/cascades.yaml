# The Cascades cluster, as Youssef and Feng describe it in "SparkLeBLAST".
scheduler: slurm
nodes: 236
coresPerNode: 32
memoryPerNode: 128G
storage:
  type: gpfs
  # The paper gives 10 Gb/s Ethernet to the storage. Each reader is assumed to get the full rate.
  bandwidth: 10Gb/s
  # These two values are assumed. The paper does not give them.
  blockSize: 8M
  parallelBlocks: 16
network:
  bandwidth: 100Gb/s
# The paper's constants (see docs/model.md): two for blastp, and two for the merge,
# which it fitted on 32 to 1,000 cores.
model:
  exploredFraction: 6.36e-8
  secondsPerComparison: 5.1e-4
  mergeSecondsPerProcessor: 0.018
  mergeSeconds: 7.87
