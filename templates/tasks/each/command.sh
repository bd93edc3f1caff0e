## The stage "command". Each task runs the user's command on its byte range of INPUT.
##
## RUNNER             task-folder.sh, watch-files.sh and run-command.sh
## IS_SPLIT           whether there are several tasks
## HAS_CHECK          whether a check has listed the parts that end without a line feed
## OWN_NAMES          the names that the command gets in place of the user's
## IDENTICAL          whether --identical was given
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

# Some programs quote the paths of their files, and the unsplit command would have had others.
own_names=("$private" @OWN_NAMES@)
for name in "${own_names[@]}"; do
  LC_ALL=C grep -q -a -w -F -e "$name" "$scratch"/part-* || continue
  if [[ $name == "$private" ]]; then name="the path of the task's folder"; fi
  # if @IDENTICAL@
  refuse "--identical: the output contains $name, where the unsplit command would write your own path. Give each plain files with relative paths, or leave out --identical"
  # else
  echo "Warning: the output contains $name, where the unsplit command would write your own path." >>"$scratch/warnings"
  # end if
done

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
  # if @HAS_CHECK@
  # The join must put line feeds between such parts, and compresses them itself.
  if grep -qx "$part line-feed" "$run/work/check/0/0.open-ended"; then continue; fi
  # end if
  measured gzip -n <"$scratch/$part" >"$scratch/compressed"
  mv "$scratch/compressed" "$scratch/$part"
done
# end if
