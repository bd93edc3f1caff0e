# shellcheck shell=bash
# What every task does around its own work, on any scheduler.
#
# A stage's script sets $run, $run_id, $stage, $job, $scratch_root and $patience_seconds, and calls choose_task and begin_task.
# Its body may then use $run, $task, $scratch (a private folder, removed afterwards) and the functions below,
# and leaves its outputs in $scratch for finish_task. If it fails, its log ends with the file $scratch/cause.
# If it succeeds, the folder $used_piece is removed.
# shellcheck disable=SC2154

tasks_per_shard=250
exit_blocked=75

# choose_task SCRIPT INDEX [LIST]: sets $task. An array index is the task's number, unless a list is given.
# Then it counts lines of the list, so that a resubmission is a dense array of only the unfinished tasks.
# A line "LANES: TASK..." packs several tasks into this job, which runs SCRIPT for each and then exits.
choose_task() {
  task=${HPCGEN_TASK:-$2}
  if [[ -z ${HPCGEN_TASK:-} && -n ${3:-} ]]; then
    until [[ -s $3 ]] || ! wait_for_late_file; do :; done
    task=$(sed -n "$(($2 + 1)){p;q;}" "$3")
  fi
  unset HPCGEN_TASK
  if [[ $task == *:* ]]; then run_packed "$run/$1" "${task%%:*}" "${task#*:}"; fi
  [[ $task =~ ^[0-9]+$ ]] || fail "array index $2 names no task"
}

# run_packed SCRIPT LANES TASKS: one task's failure does not keep the others from running.
run_packed() {
  # The scheduler kills what is left as soon as this script ends, and the tasks need a moment to say how they ended.
  trap 'sleep 2; exit 143' TERM
  export HPCGEN_JOB_START HPCGEN_JOB_TASKS=$3
  HPCGEN_JOB_START=$(date +%s)
  # shellcheck disable=SC2016
  xargs -n 1 -P "$2" bash -c 'HPCGEN_TASK=$1 bash "$0" || exit 1' "$1" <<<"$3"
  exit
}

# Waits a little for a file that was written on another node. It fails once the job is older than such files can be late.
wait_for_late_file() {
  local age=$SECONDS
  if [[ -n ${HPCGEN_JOB_START:-} ]]; then age=$(($(date +%s) - HPCGEN_JOB_START)); fi
  ((age < patience_seconds)) && sleep 1
}

fail() {
  echo "hpcgen: $*" >&2
  exit 1
}

# write_record KIND EXIT_CODE [OUTPUT_SIZES]
write_record() {
  local now=${EPOCHREALTIME:-$(date +%s)} usage='0 0' temporary=$record.$unique
  if [[ -s $scratch/.usage ]]; then
    usage=$(LC_ALL=C awk '/^[0-9]/ { cpu += $1 + $2; if ($3 > peak) peak = $3 } END { printf "%.2f %.0f", cpu, peak * 1024 }' "$scratch/.usage")
  fi
  printf '{"formatVersion":1,"host":"%s","job":"%s","startSeconds":%s,"endSeconds":%s,"cpuSeconds":%s,"peakMemoryBytes":%s,"exitCode":%d,"outputs":{%s}}\n' \
    "$host" "${job//[^][A-Za-z0-9_.-]/}" "${started/,/.}" "${now/,/.}" "${usage% *}" "${usage#* }" "$2" "${3:-}" >"$temporary"
  mv -f "$temporary" "$record.$1"
}

end_task() {
  local status=$?
  set +e
  if [[ ! -e $record.done ]]; then
    # Leaving early with status 0, as a stray "exit" in a set-up line does, is no success.
    ((status != 0)) || status=1
    [[ ! -s $scratch/cause ]] || cat "$scratch/cause" >&2
    [[ -z ${failure_hint:-} ]] || echo "hpcgen: $failure_hint" >&2
    echo "hpcgen: $stage task $task ended with status $status" >&2
    write_record failed "$status"
  fi
  rm -rf "$record.running" "$scratch" "$staging" "$work".*."$unique"
  exit "$status"
}

begin_task() {
  local shard=$((task / tasks_per_shard))
  record=$run/records/$stage/$shard/$task
  work=$run/work/$stage/$shard/$task
  if [[ -e $record.done ]]; then exit 0; fi
  task_log=$run/logs/$stage/$shard/$task.log
  exec >>"$task_log" 2>&1

  job=${HPCGEN_JOB:-$job}
  host=${HOSTNAME//[^A-Za-z0-9_.-]/}
  unique=$host-$$
  started=${EPOCHREALTIME:-$(date +%s)}
  scratch=
  staging=
  used_piece=
  trap end_task EXIT
  trap 'failure_hint=; exit 129' HUP
  trap 'failure_hint=; exit 130' INT
  trap 'failure_hint=; exit 143' TERM
  echo "hpcgen: $stage task $task started on $host"
  write_record running 0
  # A job that the scheduler requeued has left this behind, and later tasks would take it for the last word.
  if [[ -e $record.failed ]]; then rm -f "$record.failed"; fi

  # An inherited TMPDIR may not exist on this node, and BLAST cannot use every name.
  if ! [[ -d $scratch_root && -w $scratch_root && $scratch_root == /* && $scratch_root != *[[:space:]:\"]* ]]; then
    [[ -z $scratch_root ]] || echo "hpcgen: cannot use $scratch_root for scratch files; using /tmp"
    scratch_root=/tmp
  fi
  scratch=$(mktemp -d "$scratch_root/hpcgen.XXXXXXXX")
  : >"$scratch/warnings"
  raise_open_files 16384
}

# require_tasks STAGE FIRST STEP LAST: the scheduler's word does not show that earlier tasks succeeded; their records do.
require_tasks() {
  local number needed
  for ((number = $2; number <= $4; number += $3)); do
    needed=$run/records/$1/$((number / tasks_per_shard))/$number
    until [[ -e $needed.done ]]; do
      if [[ -e $needed.failed ]] || ! wait_for_late_file; then
        echo "hpcgen: $1 task $number is not done, so this task cannot start" >&2
        exit "$exit_blocked"
      fi
    done
  done
}

# await_piece STAGE: sets $piece to the folder that STAGE announces for this task, once that is whole.
await_piece() {
  local feeder=$run/records/$1/0/0 state='' last='' since=$SECONDS limit pause=0.2
  piece=$run/work/$1/$((task / tasks_per_shard))/$task.piece
  until is_whole_piece; do
    # A feeder that was killed leaves no record, but its heartbeat stops.
    limit=$((180 + patience_seconds))
    state=$(cat "$run/work/$1/0/0.pulse" 2>/dev/null) || true
    if [[ -e $feeder.done || -e $feeder.failed ]]; then state=ended limit=$patience_seconds; fi
    if [[ $state != "$last" ]]; then
      last=$state since=$SECONDS
    elif ((SECONDS - since > limit)); then
      echo "hpcgen: $1 task 0 has stopped without this task's piece, so this task cannot start" >&2
      exit "$exit_blocked"
    fi
    sleep "$pause"
    ((SECONDS < 10)) || pause=3
  done
  # The wait is no part of the task's own time.
  started=${EPOCHREALTIME:-$(date +%s)}
}

is_whole_piece() {
  local name bytes
  [[ -s $piece/sizes ]] || return 1
  while read -r name bytes; do
    [[ -f $piece/$name ]] && (($(wc -c <"$piece/$name") == bytes)) || return 1
  done <"$piece/sizes"
}

# with_usage COMMAND...: for a program that exits with 1 after printing its usage.
with_usage() {
  "$@" || (($? == 1))
}

# require_version EXPECTED COMMAND...: results of two versions of a tool must not be mixed.
require_version() {
  local expected=$1 found
  shift
  found=$("$@" 2>&1) || fail "cannot run $1 on $host; load it in the profile's setup lines. Its message: $found"
  [[ $found$'\n' == *"$expected"$'\n'* ]] || fail "this run was planned with \"$expected\", but $host has \"${found%%$'\n'*}\""
}

# require_file PATH BYTES: for a file that the tool would go on without, with another result.
require_file() {
  [[ -f $1 && -r $1 ]] || fail "$1 was there when the run was planned, but $host cannot read it; put it back, or plan the run again"
  (($(wc -c <"$1") == $2)) || fail "$1 has changed since the run was planned; plan the run again"
}

# raise_open_files COUNT: the soft limit is often 1,024, and far below what the site allows.
raise_open_files() {
  local wanted=$1 hard
  [[ $(ulimit -Sn) != unlimited ]] && (($(ulimit -Sn) < wanted)) || return 0
  hard=$(ulimit -Hn)
  if [[ $hard != unlimited ]] && ((hard < wanted)); then wanted=$hard; fi
  ulimit -Sn "$wanted" || true
}

# expect_open_files COUNT: for a tool that may run out of open files without saying so.
expect_open_files() {
  raise_open_files "$1"
  [[ $(ulimit -Sn) != unlimited ]] && (($(ulimit -Sn) < $1)) || return 0
  failure_hint="this task may need $1 open files, but the limit on $host is $(ulimit -Sn) (ulimit -n); ask for a higher one, or use a database of fewer volumes"
}

# with_warnings PATTERN COMMAND...: adds the command's messages that match PATTERN to $scratch/warnings.
# They are read back from the log, so that a command that hangs or is killed still leaves them there.
with_warnings() {
  local pattern=$1 before
  shift
  before=$(wc -c <"$task_log")
  "$@"
  local status=$?
  ((status == 0)) || return "$status"
  tail -c "+$((before + 1))" "$task_log" | { LC_ALL=C grep -aE -e "$pattern" || (($? == 1)); } >>"$scratch/warnings"
}

# refuse_warning PATTERN CONSEQUENCE: fails the task on a warning that means a wrong result.
refuse_warning() {
  local found
  [[ -s $scratch/warnings ]] || return 0
  found=$(LC_ALL=C grep -a -m 1 -E -e "$1" "$scratch/warnings") || return 0
  fail "$2. The warning was: $found"
}

# measured COMMAND...: runs a program, and adds its CPU time and peak memory to the task's record.
measured() {
  if [[ $OSTYPE == linux* && -x /usr/bin/time ]]; then
    /usr/bin/time --append --output="$scratch/.usage" --format='%U %S %M' "$@"
    return
  fi
  local status=0 pid watcher
  "$@" <&0 &
  pid=$!
  watch_process "$pid" >"$scratch/.sample" &
  watcher=$!
  wait "$pid" || status=$?
  kill "$watcher" 2>/dev/null || true
  tail -n 1 "$scratch/.sample" >>"$scratch/.usage"
  return "$status"
}

# Without GNU time, sample what Linux shows of the process.
watch_process() {
  local pause=0.05
  while awk 'NR == 1 { cpu = $14 / 100 " " $15 / 100 } /^VmHWM/ { print cpu, $2 }' "/proc/$1/stat" "/proc/$1/status" 2>/dev/null; do
    sleep "$pause"
    pause=1
  done
}

# copy_bytes FILE OFFSET LENGTH TARGET
copy_bytes() {
  # tail is cut off by head, so the size of the copy tells whether it worked.
  { tail -c "+$(($2 + 1))" "$1" || true; } | head -c "$3" >"$4"
  (($(wc -c <"$4") == $3)) || fail "$1 is missing or shorter than when the run was planned"
}

# stage_beside FOLDER: makes $staging, a hidden folder from which results are renamed into FOLDER whole.
stage_beside() {
  staging=$1/.hpcgen-partial-$run_id-$unique
  mkdir "$staging"
}

# table_row FILE ROW: a row of a table, counted from 0 after its heading.
table_row() {
  sed -n "$(($2 + 2)){p;q;}" "$1"
}

# finish_task OUTPUT...: each output arrives under a temporary name and is renamed; only then is the task done.
finish_task() {
  local name sizes=
  for name in "$@"; do
    sizes+="${sizes:+,}\"$name\":$(($(wc -c <"$scratch/$name")))"
    mv -f "$scratch/$name" "$work.$name.$unique"
    mv -f "$work.$name.$unique" "$work.$name"
  done
  write_record 'done' 0 "$sizes"
  [[ -z $used_piece ]] || rm -rf "$used_piece" || true
}
