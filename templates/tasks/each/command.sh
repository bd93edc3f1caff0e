## The stage "command". Each task runs the user's command on its byte range of INPUT.
##
## RUNNER             task-folder.sh, watch-files.sh and run-command.sh
## IS_SPLIT           whether there are several tasks
## HAS_CHECK          whether a check has listed the parts that end without a line feed
## PARTS_TO_COMPRESS  those that the join can copy as gzip members
@RUNNER@

read -r offset bytes first_record last_record < <(table_row "$run/chunks.tsv" "$task")
echo "chunk $task: records $first_record to $last_record"
copy_bytes @INPUT@ "$offset" "$bytes" "$scratch/chunk"

# if @IS_SPLIT@
ends_within_line() {
  [[ -s $1 ]] && (($(tail -c 1 "$1" | wc -l) == 0))
}
chunk_is_open_ended=no
if ends_within_line "$scratch/chunk"; then chunk_is_open_ended=yes; fi

# end if
prepare_folder "$scratch/chunk"
run_command "$scratch"
require_success
# One of these may be a result that is not among the outputs.
list_written_files 'Warning: the command also wrote %P, which was not kept. --output and --collect can keep it.' 3 >>"$scratch/warnings"

# Tasks must not mix two versions of the program.
if program=$(type -P -- "${user_command[0]}") && [[ -r $program ]]; then
  printf '%s %s\0' "$(cksum <"$program" | tr ' ' ,)" "$program" >>"$scratch/used"
fi
# if @IS_SPLIT@

for part in "$scratch"/part-*; do
  if [[ $chunk_is_open_ended == yes ]] || ! ends_within_line "$part"; then continue; fi
  # if @HAS_CHECK@
  grep -q "^${part##*/} " "$run/work/check/0/0.open-ended" ||
    fail 'the command exited with status 0, but its output ends in the middle of a line, so it is probably incomplete. To accept such output, add --no-check after "each"'
  # else
  echo "Warning: a task's output ends in the middle of a line. It may be incomplete, and the next part continues that line." >>"$scratch/warnings"
  # end if
done
# end if
# if @PARTS_TO_COMPRESS@

compressed_parts=(@PARTS_TO_COMPRESS@)
for part in "${compressed_parts[@]}"; do
  measured gzip -n <"$scratch/$part" >"$scratch/compressed"
  mv "$scratch/compressed" "$scratch/$part"
done
# end if
