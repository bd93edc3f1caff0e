## The body of a merge task: hpcgen searches each of its queries against the nominees.
require_version @VERSION_LINE@ @PROGRAM@ -h
read -r _ first_query last_query <<<"$(table_row "$run/merge-tasks.tsv" "$task")"
echo "queries $first_query to $last_query"

# It needs only the searches of the segments that hold its queries.
query_segments=@QUERY_SEGMENTS@
db_segments=@DB_SEGMENTS@
while read -r segment _ _ segment_first segment_last _; do
  if ((segment_first <= last_query && segment_last >= first_query)); then
    require_tasks search "$segment" "$query_segments" "$((query_segments * db_segments - 1))"
  fi
done <<<"$(tail -n +2 "$run/query-segments.tsv")"

@RUN_TASK@
