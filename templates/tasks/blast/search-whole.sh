## The search stage of a run without a merge: searches one query segment against the whole database,
## and leaves the user's format in $scratch/hits.
##   SEGMENT_IDS, FETCH_QUERIES, SET_UP, STAGE_FILES, REFUSE_WRONG_RESULTS  the steps of those names
##   DATABASE_LENGTH    a comment with the database's totals
##   HAS_QUERY_FILE     false if the queries are in a profile or a saved strategy
##   EMPTY_PIPE         the queries came from a pipe, and there were none
##   DATABASE_OPTION    -db or -subject. DATABASE is its value
##   CHECK_QUERY_ORDER  check-query-order.sh. Empty if there is nothing to check
##   SIDE_OPTIONS       options that write further files in scratch. PUBLISH_SIDE_OUTPUTS moves those
@SEGMENT_IDS@

@DATABASE_LENGTH@

@FETCH_QUERIES@

@SET_UP@

# if @STAGE_FILES@
@STAGE_FILES@

# end if
## The user hears all that BLAST says, but for the indented lines of a stack trace.
## BLAST does not notice every failed write, so its output goes through cat, which does.
# if @HAS_QUERY_FILE@
  # if @EMPTY_PIPE@
## BLAST writes the frame of a report for an empty pipe, and nothing for an empty file.
with_warnings '^[^[:space:]]' measured @BLAST@ -query <(:) @DATABASE_OPTION@ @DATABASE@ \
  @OPTIONS@ @SIDE_OPTIONS@ | cat >"$scratch/hits"
  # else
with_warnings '^[^[:space:]]' measured @BLAST@ -query "$scratch/queries.fa" @DATABASE_OPTION@ @DATABASE@ \
  @OPTIONS@ @SIDE_OPTIONS@ | cat >"$scratch/hits"
  # end if
# else
with_warnings '^[^[:space:]]' measured @BLAST@ @DATABASE_OPTION@ @DATABASE@ \
  @OPTIONS@ @SIDE_OPTIONS@ | cat >"$scratch/hits"
# end if
@REFUSE_WRONG_RESULTS@
@CHECK_QUERY_ORDER@
@PUBLISH_SIDE_OUTPUTS@
