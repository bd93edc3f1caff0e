## The first steps of a search task. They set $queries, and $targets if those are pressed segments.
##   QUERY_NAME      for a format that HMMER guesses: the user's name for the file, which it heeds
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
