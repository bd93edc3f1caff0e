## The first steps of a search task. They set $queries, and $targets if those are pressed segments.
##   QUERY_NAME      for a format that HMMER guesses: the user's name for the file, which it heeds
##   TARGET_FILE     the sequences, if the task searches a segment of them
##   PRESSED_FOLDER  where press.sh keeps the segments
require_version @VERSION_LINE@ @PROGRAM@ -h
@SEGMENT_IDS@
@FETCH_QUERIES@
# if @QUERY_NAME@
mkdir "$scratch/named"
queries=$scratch/named/@QUERY_NAME@
mv "$scratch/queries.fa" "$queries"
# else
queries=$scratch/queries.fa
# end if
# if @PRESSED_FOLDER@
targets=@PRESSED_FOLDER@/"$((db_segment / tasks_per_shard))/$db_segment/models"
# end if

# locate_error FILE OFFSET SEGMENT NAME: after a parse error in a SEGMENT of FILE, prints the line's
# number in the whole file, which the user calls NAME.
locate_error() {
  local pattern=$'\\(sequence file ([^\n]*)\\):\nLine ([0-9]+)' earlier_lines
  [[ $(tail -n 4 "$task_log" | LC_ALL=C tr -d '\0') =~ $pattern && ${BASH_REMATCH[1]} == "$3" ]] || return 0
  earlier_lines=$(head -c "$2" "$1" | wc -l)
  echo "That is line $((earlier_lines + BASH_REMATCH[2])) of $4. Correct it, and plan the run again."
}

# search COMMAND...: runs HMMER, which counts lines from the start of a segment.
search() {
  local status=0
  "$@" || status=$?
  ((status != 0)) || return 0
  locate_error "$run/queries.fa" "$offset" "$queries" @SHOWN_QUERIES@
  # if @TARGET_FILE@
  locate_error @TARGET_FILE@ "$target_offset" "$targets" @SHOWN_TARGETS@
  # end if
  return "$status"
}
