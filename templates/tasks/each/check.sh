## The stage "check". It runs the command on a sample, whole and in two halves, and hpcgen compares
## the results. src/workloads/each/samples.ts describes the samples.
##
## RUNNER    task-folder.sh, watch-files.sh and run-command.sh
## TOGETHER  whether the task has room for two copies of the command
@RUNNER@

# prepare_sample NAME FILE...
prepare_sample() {
  local results=$scratch/$1
  shift
  mkdir -p "$results"
  cat "$@" >"$results/chunk"
  prepare_folder "$results/chunk"
}

# run_sample NAME FILE...
run_sample() {
  prepare_sample "$@"
  run_command "$scratch/$1"
}

# run_in_turn NAME: runs the halves one after the other.
run_in_turn() {
  run_sample "$1-1" "$sample-1"
  if ((command_status == 0)); then run_sample "$1-2" "$sample-2"; fi
}

# Not by a signal, as when memory runs out.
has_failed_by_itself() {
  ((command_status > 0 && command_status <= 128 || command_status == 255))
}

run_halves() {
  # if @TOGETHER@
  # Tasks run at the same time, so the halves do too. That shows a temporary file that they share.
  local half folders=() pids=() stopped=0
  for half in 1 2; do
    prepare_sample "half-$half" "$sample-$half"
    folders[half]=$private
  done
  for half in 1 2; do
    use_folder "${folders[half]}"
    {
      run_command "$scratch/half-$half"
      echo "$command_status" >"$scratch/half-$half/status"
    } &
    pids[half]=$!
  done
  for half in 1 2; do wait "${pids[half]}" || stopped=$?; done
  ((stopped == 0)) || exit "$stopped"
  command_status=$(sort -n "$scratch"/half-[12]/status | tail -n 1)
  has_failed_by_itself || return 0

  run_in_turn alone
  ((command_status == 0)) || return 0
  refuse "the command works alone, but fails when two copies run at the same time. If it uses a fixed path such as /tmp/query.fa, change that to a relative path, or use mktemp. To run anyway, add --no-check after \"each\""
  # else
  run_in_turn half
  # end if
}

# run_samples: stops at the first failure.
run_samples() {
  run_sample whole "$sample-1" "$sample-2"
  ((command_status == 0)) || return 0
  # A time stamp must show now, and not only between the tasks of the main work.
  local second
  second=$(date +%s)
  while (($(date +%s) == second)); do sleep 0.1; done
  run_halves
}

sample=$run/samples/mixed
run_samples
if has_failed_by_itself; then
  echo "hpcgen: the command failed on a reordered sample, so it now gets records in their own order"
  sample=$run/samples/ordered
  run_samples
fi
require_success
@RUN_TASK@

if [[ -e $scratch/repeat ]]; then
  # These runs tell the cause of a difference: chance, the other copy, or the split.
  run_sample again "$sample-1" "$sample-2"
  require_success
  run_in_turn alone
  require_success
  @RUN_TASK@
fi
if [[ $sample == */ordered ]]; then
  echo "Warning: the command failed on a reordered sample with a repeated record, so the split was checked on a plain one. That may not show sorting or clustering." >>"$scratch/warnings"
fi
