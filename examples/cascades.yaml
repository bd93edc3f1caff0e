# Cascades, as Youssef and Feng describe it in "SparkLeBLAST".
scheduler: slurm
nodes: 236
coresPerNode: 32
memoryPerNode: 128G
storage:
  type: gpfs
  # Published: storage lies behind 10 Gb/s Ethernet. Assumed: each reader gets all of that.
  bandwidth: 10Gb/s
  # Assumed: the paper gives neither the block size B nor the number of blocks read at once, P_B.
  blockSize: 8M
  parallelBlocks: 16
network:
  bandwidth: 100Gb/s
# The published constants: c_s and t_c for blastp, and the merge's fit on 32 to 1,000 cores.
model:
  exploredFraction: 6.36e-8
  secondsPerComparison: 5.1e-4
  mergeSecondsPerProcessor: 0.018
  mergeSeconds: 7.87
