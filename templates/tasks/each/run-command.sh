## Functions that run the user's command once, and collect its outputs.
##
## COMMAND       its words, with the placeholders filled
## INPUT_PATH    where it expects its chunk within the mirror. Empty for standard input
## OUTPUT_PATHS  the same for each output. Empty for standard output
## GZIPPED       for each output, whether its name ends in .gz
## CHECKS        false under --no-check
## HAS_CHECK     whether there is a split to check too
user_command=(@COMMAND@)
# if @INPUT_PATH@
input_path=@INPUT_PATH@
# end if
output_paths=(@OUTPUT_PATHS@)
gzipped=(@GZIPPED@)

# start_command RESULTS: its standard output is the first part, or goes to the log.
start_command() (
  cd "$root$user_folder" || exit
  if [[ -z ${output_paths[0]} ]]; then exec >"$1/part-0"; fi
  export TMPDIR=$private/tmp PYTHONDONTWRITEBYTECODE=1
  with_warnings '([Ww]arn|WARN|[Ee]rror|ERROR)' measured "${user_command[@]}"
)

# prepare_folder CHUNK: makes a new folder for one run of the command, and moves the chunk into it.
prepare_folder() {
  local path
  require_named_files
  make_task_folder
  for path in "${output_paths[@]}"; do
    if [[ -n $path ]]; then make_room_for "$path"; fi
  done
  # if @INPUT_PATH@
  # An index of the whole file, such as FILE.fai, would be wrong for the chunk.
  for path in "$root$input_path" "$root$input_path".*; do hide_file "${path#"$root"}"; done
  # end if
  mv "$1" "$private/chunk"
  start_watching
}

# run_command RESULTS: sets $command_status. After success, the parts are in RESULTS.
run_command() {
  local results=$1 log_bytes
  log_bytes=$(wc -c <"$task_log")
  command_status=0
  # if @INPUT_PATH@
  mv "$private/chunk" "$root$input_path"
  start_command "$results" </dev/null || command_status=$?
  rm -f "$root$input_path" "$root$input_path".fai
  # else
  local chunk_bytes unread_bytes
  chunk_bytes=$(wc -c <"$private/chunk")
  {
    start_command "$results" || command_status=$?
    unread_bytes=$(wc -c)
  } <"$private/chunk"
  # if @HAS_CHECK@
  # A command that opens /dev/stdin anew seems to have read nothing.
  if ((command_status == 0 && unread_bytes > 0 && unread_bytes < chunk_bytes)); then
    require_no_crash "$log_bytes"
    refuse 'the command stopped before the end of its input, as "head" does, so splitting changes its result. To run anyway, add --no-check after "each"'
  fi
  # end if
  # end if
  if ((command_status != 0)); then return; fi
  require_no_crash "$log_bytes"
  collect_parts "$results"
  require_named_files
  list_used_files >"$results/used"
}

# require_no_crash LOG_BYTES: a script goes on after a program in it has died, and exits with 0.
require_no_crash() {
  local signals='(Killed|Segmentation fault|Bus error|Aborted|Illegal instruction)' found
  local patterns=(
    -e "^$signals( \(core dumped\))?\$" -e "(: line [0-9]+:|^) +[0-9]+ $signals "
    -e ': command not found$' -e ': [0-9]+: .*: not found$' -e 'error while loading shared libraries'
    -e 'MemoryError|bad_alloc|Cannot allocate memory|No space left on device|Disk quota exceeded'
  )
  found=$(tail -c "+$(($1 + 1))" "$task_log" | LC_ALL=C grep -a -m 1 -E "${patterns[@]}") || true
  [[ -n $found ]] || return 0
  # if not @CHECKS@
  echo "Warning: the output may be incomplete, because the command printed \"$found\"." >>"$scratch/warnings"
  # else
  echo "hpcgen: the command exited with status 0, but its output is probably incomplete, because it printed \"$found\". To accept such output, add --no-check after \"each\"" >&2
  # The status of a killed program makes the retry request more memory.
  if [[ $found == *Killed* ]]; then exit 137; fi
  exit 1
  # end if
}

# require_success: ends the task with the command's status, unless that has a meaning to hpcgen.
require_success() {
  if ((command_status == exit_blocked || command_status == exit_refused)); then
    fail "the command exited with status $command_status"
  fi
  ((command_status == 0)) || exit "$command_status"
}

# collect_parts RESULTS: every part is left as plain text.
collect_parts() {
  local at path part
  for at in "${!output_paths[@]}"; do
    path=${output_paths[at]}
    part=$1/part-$at
    if [[ -z $path ]]; then
      :
    elif [[ -f $root$path && -L $root$path ]]; then
      cp -L "$root$path" "$part"
    elif [[ -f $root$path ]]; then
      mv "$root$path" "$part"
    elif [[ -e $root$path ]]; then
      refuse "the command made ${path##*/} a folder, and each joins only files; name a file in that folder with --collect"
    else
      # if @ALLOWS_MISSING_OUTPUT@
      : >"$part"
      # else
      list_written_files 'hpcgen: the command wrote %P' 10 >&2
      fail "the command exited with status 0, but did not write ${path##*/}. If it chooses the name itself, give that with --collect. If it writes no file when it finds nothing, add --allow-missing-output"
      # end if
    fi
    if [[ ${gzipped[at]} == yes && $(od -An -N2 -tx1 "$part") == ' 1f 8b' ]]; then
      gzip -dc <"$part" >"$part.plain"
      mv "$part.plain" "$part"
    fi
  done
}
