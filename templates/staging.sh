# shellcheck shell=bash
# Copies of shared files on a node's own disk: one for all the tasks of a run that are on that node.
#
# A stage's body sources this after task.sh, calls stage_files, and then opens its files under $staged. Each is a link to the
# node's copy or, if there can be none, to the shared file. A body that only sources it clears away unused copies as it ends.
#
# A copy is the folder $scratch_root/hpcgen-copy-RUN-STAGE.FIRST.LAST.FOLDER@HOST/ID, which holds:
#   users/     a named pipe for each task that uses it. A task holds its pipe open, so a killed one is known at once.
#   copier-N   the pipe of the Nth task to try copying
#   partial/   renamed to files/ once it is whole and verified
#   failed     why there will be no files/
# There are no locks. Only an empty users/ can be removed, no task can join a copy without one, and no ID is used twice.
# shellcheck disable=SC2154

staged=$scratch/hpcgen-staged
copy_idle_seconds=120
copy_attempts=3
# A task stops waiting for another's copy after so long, plus the time for its bytes at this rate.
copy_wait_seconds=120
copy_least_bytes_per_second=20000000
copy_most_spared_bytes=$((10 << 30))
# Set by a body: scratch that is unfit for copies, as patterns for its path and for the type of its file system.
unfit_scratch=
unfit_file_systems=

# link_files FOLDER PATH...: makes each PATH show in $staged/FOLDER.
link_files() {
  local folder=$staged/$1
  shift
  mkdir -p "$folder"
  while (($# > 0)); do
    ln -sf "${@:1:500}" "$folder/"
    shift $(($# < 500 ? $# : 500))
  done
}

# stage_files FIRST LAST FOLDER PATH...: the same through a copy, for tasks FIRST to LAST. A PATH is a file, or a folder of files.
stage_files() {
  ((task >= $1 && task <= $2)) || return 0
  local name=$stage.$1.$2.$3 folder=$3 copy why path copies=()
  shift 3
  if check_scratch && join_copy "$name" && await_copy "$@"; then
    echo "hpcgen: reading ${1##*/}${2:+ and $(($# - 1)) more} from this node's copy"
    for path; do copies+=("$copy/files/${path##*/}"); done
    link_files "$folder" "${copies[@]}"
  else
    echo "hpcgen: reading ${1##*/}${2:+ and $(($# - 1)) more} from shared storage: $why"
    link_files "$folder" "$@"
  fi
}

# Opening a pipe to write, without waiting, fails if nothing has it open. Unlike a process ID, that cannot come to mean another process.
is_held() {
  local status=0
  [[ -p $1 ]] || return 1
  dd if=/dev/null of="$1" oflag=nonblock conv=nocreat,notrunc 2>/dev/null || status=$?
  ((status != 1))
}

check_scratch() {
  local type
  why="the profile's scratch folder cannot be used on $host"
  [[ $scratch_root != "$unfit_scratch" ]] || return 1
  type=$(stat -f -c %T "$scratch_root" 2>/dev/null)
  why="$scratch_root is $type, and no disk of this node's own"
  [[ -z $type || " $unfit_file_systems " != *" $type "* ]] || return 1
  why="$scratch_root cannot hold the named pipes by which tasks share a copy"
  if [[ -z ${own_pipe:-} ]]; then mkfifo "$scratch/.pipe" && exec {own_pipe}<>"$scratch/.pipe"; fi
  is_held "$scratch/.pipe"
}

# join_copy NAME: sets $copy, and counts this task among its users.
join_copy() {
  local home=$scratch_root/hpcgen-copy-$run_id-$1@$host draft=$scratch/.copy user=${scratch##*/} try
  for try in {1..20}; do
    if [[ -O $home && ! -L $home ]]; then
      for copy in "$home"/hpcgen.*; do
        if ln "$scratch/.pipe" "$copy/users/$user" 2>/dev/null; then
          is_held "$copy/keeper" || start_keeper "$copy"
          return 0
        fi
        drop_copy "$copy" true
      done
    fi
    copy=$home/$user.$try
    rm -rf "$draft"
    if mkdir -m 700 "$draft" && mkdir -p "$draft/$user.$try/users" && ln "$scratch/.pipe" "$draft/$user.$try/users/$user" && mv -T "$draft" "$home" 2>/dev/null; then
      start_keeper "$copy"
      return 0
    fi
  done
  why="cannot make $home"
  return 1
}

# await_copy PATH...: waits for the task that is copying, or becomes it.
await_copy() {
  local attempt=1 since=$SECONDS pause=0.05 bytes
  until [[ -d $copy/files || -e $copy/failed ]]; do
    if [[ ! -e $copy/copier-$attempt ]] && ln "$scratch/.pipe" "$copy/copier-$attempt" 2>/dev/null; then
      make_copy "$@" && break
      rm -rf "$copy/partial"
      { echo "$why" >"$copy/failed"; } 2>/dev/null
      return 1
    elif is_held "$copy/copier-$attempt"; then
      bytes=$(cat "$copy/bytes" 2>/dev/null)
      why="another task is taking too long over the copy"
      ((SECONDS - since < copy_wait_seconds + ${bytes:-0} / copy_least_bytes_per_second)) || return 1
      sleep "$pause"
      ((SECONDS - since < 3)) || pause=1
    elif [[ ! -d $copy/files && ! -e $copy/failed ]]; then
      why="$copy_attempts tasks were stopped while copying"
      ((++attempt <= copy_attempts)) || return 1
      since=$SECONDS
    fi
  done
  if [[ -e $copy/failed ]]; then
    why=$(cat "$copy/failed")
    return 1
  fi
  # Sites purge their scratch folders, whoever is using them.
  why="the copy in $copy has changed since it was verified"
  [[ $(list_copy "$copy/files") == "$(cat "$copy/listing")" ]]
}

list_copy() {
  (cd "$1" && LC_ALL=C du --all --bytes --time --time-style=+%s.%N .)
}

make_copy() {
  local path file since=$SECONDS bytes
  rm -rf "$copy/partial"
  why="cannot read $1"
  bytes=$(du --bytes --dereference --summarize --total "$@" | tail -n 1 | cut -f 1) || return 1
  sweep_copies is_wanted
  why="cannot write in $scratch_root"
  echo "$bytes" >"$copy/bytes" && mkdir "$copy/partial" && check_room "$bytes" || return 1
  for path; do
    if [[ -d $path ]]; then
      mkdir "$copy/partial/${path##*/}" || return 1
      for file in "$path"/*; do copy_file "$file" "$copy/partial/${path##*/}/${file##*/}" || return 1; done
    else
      copy_file "$path" "$copy/partial/${path##*/}" || return 1
    fi
  done
  why="cannot write in $scratch_root"
  list_copy "$copy/partial" >"$copy/listing" && mv -T "$copy/partial" "$copy/files" || return 1
  echo "hpcgen: copied $bytes bytes to $scratch_root and verified them, in $((SECONDS - since)) s"
}

# check_room BYTES: leaves room for other copies that are being made, and a tenth of the disk for what tasks write.
check_room() {
  local block blocks free other bytes spared
  read -r block blocks free < <(stat -f -c '%S %b %a' "$scratch_root") || return 1
  spared=$((block * blocks / 10 < copy_most_spared_bytes ? block * blocks / 10 : copy_most_spared_bytes))
  free=$((block * free - spared))
  for other in "$scratch_root"/hpcgen-copy-*@"$host"/hpcgen.*; do
    if [[ $other != "$copy" && -O $other && -d $other/partial ]] && read -r bytes 2>/dev/null <"$other/bytes"; then free=$((free - bytes)); fi
  done
  why="$scratch_root has $((free > 0 ? free >> 20 : 0)) MiB to spare, and the copy needs $((($1 >> 20) + 1))"
  ((free >= $1))
}

# copy_file SOURCE TARGET: the source is read only once, and its checksum taken on the way.
copy_file() {
  local before sum
  if ! { before=$(stat -L -c '%s %y' "$1") && sum=$(dd if="$1" bs=8M status=none | tee "$2" | cksum); } 2>"$scratch/.complaint"; then
    why="copying $1 failed: $(head -n 1 "$scratch/.complaint")"
    return 1
  fi
  why="the copy of $1 differs from it"
  [[ $(cksum <"$2") == "$sum" && ${sum#* } == "${before%% *}" && $(stat -L -c '%s %y' "$1") == "$before" ]]
}

# drop_copy COPY TEST: removes a copy that no task uses, unless "TEST COPY" speaks for keeping it.
drop_copy() {
  local user
  for user in "$1"/users/*; do
    if is_held "$user"; then return 0; fi
    if [[ -p $user ]]; then rm -f "$user"; fi
  done
  if [[ -d $1/users ]]; then
    if "$2" "$1" || ! rmdir "$1/users" 2>/dev/null; then return 0; fi
  fi
  rm -rf "$1" 2>/dev/null
  rmdir "${1%/*}" 2>/dev/null || true
}

# sweep_copies TEST: drop_copy for this run's copies, and for those that killed tasks of other runs have left.
sweep_copies() {
  local other
  for other in "$scratch_root"/hpcgen-copy-*@"$host"/hpcgen.*; do
    [[ -O ${other%/*} && ! -L ${other%/*} ]] || continue
    if [[ $other == "$scratch_root/hpcgen-copy-$run_id-"* ]]; then drop_copy "$other" "$1"; else drop_copy "$other" was_used_lately; fi
  done
}

was_used_lately() {
  local used
  used=$(stat -c %Y "$1/users" 2>/dev/null) && (($(date +%s) - used < copy_idle_seconds))
}

# The keeper removes a copy that was left for a task that never came, or whose last user was killed.
start_keeper() {
  (
    set +e -m
    exec {own_pipe}>&- </dev/null &>/dev/null
    cd / || exit
    mkfifo "$1/keeper"
    [[ -p $1/keeper ]] || exit
    while sleep 1 && [[ -d $1 ]]; do drop_copy "$1" was_used_lately; done 3<>"$1/keeper" &
  )
}

# PBS, and Slurm with control groups, end every process of a job with it.
keeper_outlives_job() {
  [[ -z ${PBS_JOBID:-} && ! $(cat /proc/self/cgroup 2>/dev/null) =~ slurmstepd|/job_[0-9] ]]
}

# is_wanted COPY: whether a task is still to come for it. Without a keeper, only a task that is sure to come to this node counts.
is_wanted() {
  local name=${1#"$scratch_root/hpcgen-copy-$run_id-"} owner first last number folder listed='' names starting=32 line
  local coming=" ${HPCGEN_JOB_TASKS:-} "
  [[ -d $1/files || -e $1/failed ]] || return 1
  if keeper_outlives_job; then coming=any; fi
  IFS=. read -r owner first last _ <<<"$name"
  [[ $owner == "$stage" ]] || return 1
  for ((number = last; number >= first; number--)); do
    folder=$run/records/$stage/$((number / tasks_per_shard))
    # One listing for each shard spares shared storage a question for each task.
    if [[ $folder != "$listed" ]]; then names=" $(cd "$folder" && echo *) " listed=$folder; fi
    if [[ $names == *" $number.done "* || $names == *" $number.failed "* ]]; then continue; fi
    if [[ $names != *" $number.running "* ]]; then
      if [[ $coming == any || $coming == *" $number "* ]]; then return 0; fi
    # One of the latest to start may be on this node, and not yet among the users.
    elif ((starting-- > 0)) && read -r line 2>/dev/null <"$folder/$number.running" && [[ $line == *"\"host\":\"$host\""* ]]; then
      return 0
    fi
  done
  return 1
}

# The record comes first, since a task that is being killed has little time. After a failure, the run may not go on.
end_staging_task() {
  local status=$?
  set +e
  (
    (exit "$status")
    end_task
  )
  status=$?
  rm -f "$scratch_root/hpcgen-copy-$run_id-"*@"$host"/hpcgen.*/users/"${scratch##*/}"
  if ((status == 0)); then sweep_copies is_wanted; else sweep_copies false; fi
  exit "$status"
}
trap end_staging_task EXIT
