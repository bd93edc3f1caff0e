# BlueRidge, as Youssef and Feng describe it in "SparkLeBLAST".
# Assumed: the scheduler, which here only means that tasks pass through a queue.
scheduler: slurm
nodes: 408
coresPerNode: 16
memoryPerNode: 64G
storage:
  type: lustre
  # All three are assumed, for the paper gives no t_b, B or P_B: Lustre's usual 1 MiB stripe,
  # and 16 storage targets that each serve 500 MB/s.
  bandwidth: 500MB/s
  blockSize: 1M
  parallelBlocks: 16
# The published constants. Assumed: they hold on these nodes too.
model:
  exploredFraction: 6.36e-8
  secondsPerComparison: 5.1e-4
  mergeSecondsPerProcessor: 0.018
  mergeSeconds: 7.87
