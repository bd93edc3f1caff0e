# The BlueRidge cluster, as Youssef and Feng describe it in "SparkLeBLAST".
# The scheduler is assumed. For a prediction, it only means that tasks go through a queue.
scheduler: slurm
nodes: 408
coresPerNode: 16
memoryPerNode: 64G
storage:
  type: lustre
  # The paper does not give these three values. They assume Lustre's usual 1 MiB stripe,
  # and 16 storage targets that each serve 500 MB/s.
  bandwidth: 500MB/s
  blockSize: 1M
  parallelBlocks: 16
# The paper's constants (see docs/model.md), which are assumed to apply to these nodes too.
model:
  exploredFraction: 6.36e-8
  secondsPerComparison: 5.1e-4
  mergeSecondsPerProcessor: 0.018
  mergeSeconds: 7.87
