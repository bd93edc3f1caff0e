## Functions that run the user's command once, and collect its outputs.
##
## COMMAND       its words, with the placeholders filled
## INPUT_PATH    where it expects its chunk within the mirror. Empty for standard input
## OUTPUT_PATHS  the same for each output. Empty for standard output
## GZIPPED       for each output, whether its name ends in .gz
## HAS_CHECK     whether the user wants the split checked
user_command=(@COMMAND@)
output_paths=(@OUTPUT_PATHS@)
gzipped=(@GZIPPED@)

# start_command RESULTS: its standard output is the first part, or goes to the log.
start_command() (
  cd "$root$user_folder" || exit
  if [[ -z ${output_paths[0]} ]]; then exec >"$1/part-0"; fi
  export TMPDIR=$private/tmp PYTHONDONTWRITEBYTECODE=1
  with_warnings '([Ww]arn|WARN|[Ee]rror|ERROR)' measured "${user_command[@]}"
)

# run_command CHUNK RESULTS: sets $command_status. After success, the parts are in RESULTS.
run_command() {
  local chunk=$1 results=$2 path
  require_named_files
  make_task_folder
  for path in "${output_paths[@]}"; do
    if [[ -n $path ]]; then hide_file "$path"; fi
  done
  # if @INPUT_PATH@
  local input_path=@INPUT_PATH@
  # An index of the whole file, such as FILE.fai, would be wrong for the chunk.
  for path in "$root$input_path" "$root$input_path".*; do hide_file "${path#"$root"}"; done
  # end if
  start_watching
  command_status=0
  # if @INPUT_PATH@
  mv "$chunk" "$root$input_path"
  start_command "$results" </dev/null || command_status=$?
  rm -f "$root$input_path" "$root$input_path".fai
  # else
  local chunk_bytes unread_bytes
  chunk_bytes=$(wc -c <"$chunk")
  {
    start_command "$results" || command_status=$?
    unread_bytes=$(wc -c)
  } <"$chunk"
  # if @HAS_CHECK@
  # A command that opens /dev/stdin anew seems to have read nothing.
  if ((command_status == 0 && unread_bytes > 0 && unread_bytes < chunk_bytes)); then
    refuse 'the command stopped before the end of its input, as "head" does, so splitting changes its result. To run anyway, add --no-check after "each"'
  fi
  # end if
  # end if
  if ((command_status != 0)); then return; fi
  collect_parts "$results"
  require_named_files
  list_used_files >"$results/used"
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
      fail "the command exited with status 0, but did not write ${path##*/}. If it writes no file when it finds nothing, add --allow-missing-output. If it chooses the name itself, give that with --collect"
      # end if
    fi
    if [[ ${gzipped[at]} == yes && $(od -An -N2 -tx1 "$part") == ' 1f 8b' ]]; then
      gzip -dc <"$part" >"$part.plain"
      mv "$part.plain" "$part"
    fi
  done
}
