## The stage "check". It runs the command on a sample, whole and in two halves, and hpcgen compares
## the results. src/workloads/each/samples.ts describes the samples.
##
## RUNNER  task-folder.sh, watch-files.sh and run-command.sh
@RUNNER@

# run_sample RESULTS FILE...
run_sample() {
  local results=$scratch/$1
  shift
  mkdir -p "$results"
  cat "$@" >"$scratch/chunk"
  run_command "$scratch/chunk" "$results"
}

# run_samples: stops at the first failure.
run_samples() {
  run_sample whole "$sample-1" "$sample-2"
  ((command_status == 0)) || return 0
  # A time stamp must show now, and not only between the tasks of the main work.
  local second
  second=$(date +%s)
  while (($(date +%s) == second)); do sleep 0.1; done
  run_sample half-1 "$sample-1"
  ((command_status == 0)) || return 0
  run_sample half-2 "$sample-2"
}

sample=$run/samples/mixed
run_samples
# A higher status is that of a signal, as when memory runs out.
if ((command_status > 0 && command_status <= 128 || command_status == 255)); then
  echo "hpcgen: the command failed on a reordered sample, so it now gets records in their own order"
  sample=$run/samples/ordered
  run_samples
fi
require_success
@RUN_TASK@

if [[ -e $scratch/repeat ]]; then
  # A second run tells a command that is never the same from one that depends on the split.
  run_sample again "$sample-1" "$sample-2"
  require_success
  @RUN_TASK@
fi
if [[ $sample == */ordered ]]; then
  echo "Warning: the command failed on a reordered sample with a repeated record, so the split was checked on a plain one. That may not show sorting or clustering." >>"$scratch/warnings"
fi
