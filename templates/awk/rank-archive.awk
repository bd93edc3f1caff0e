# Makes a ranked table of one segment's hits: each subject's rows, under a line that holds what BLAST ranks it by.
# Printed e-values are too coarse for that, so the keys come from the archive, which is this script's input.
# The rows come from the file that TABLE names: blast_formatter's table for the same archive, one row for each HSP.
# QUERIES is the number of queries that were searched. The archive must list each once, in order.

function fail(message) {
  print "rank-archive: " message > "/dev/stderr"
  failed = 1
  exit 1
}

function refuse(finding) {
  fail(finding ". hpcgen cannot merge these results. The tool may have changed: see docs/tool-versions.md, or plan again with --db-segments 1 --threads 1")
}

# Returns 0 at the table's end.
function read_row(    status) {
  while ((status = (getline row < table)) > 0) {
    if (row !~ /^# /) return 1
    if (row ~ /^# Fields: /) fields = row
  }
  if (status < 0) fail("cannot read " table)
  return 0
}

# Undoes armour-titles.awk.
function restore(text,    done) {
  done = ""
  while (match(text, /~hpcgen[0-9][0-9][0-9]/)) {
    done = done substr(text, 1, RSTART - 1) sprintf("%c", substr(text, RSTART + 7, 3) + 0)
    text = substr(text, RSTART + RLENGTH)
  }
  return done text
}

function write_subject(    i, bytes) {
  if (hsps == 0) return
  for (i = 1; i <= hsps; i++) {
    if (!have_row) refuse("blast_formatter wrote fewer rows than the archive has HSPs")
    rows[i] = index(row, "~hpcgen") ? restore(row) : row
    bytes += length(rows[i]) + 1
    have_row = read_row()
  }
  printf "%.0f %s %d %d %d %.0f\n", query, evalue_text, first_score, top_score, hsps, bytes
  for (i = 1; i <= hsps; i++) print rows[i]
  hsps = 0
}

function list_query(number) {
  if (number != listed + 1) refuse("in BLAST's archive, query " number " comes after query " listed ", so the query numbers are not consecutive")
  listed = number
}

function end_alignment() {
  if (new_hsps == 0 || new_query == "") fail("an alignment without a query number or an e-value, near line " NR)
  if (new_query + 0 < first_listed || new_query + 0 > listed) refuse("the record of queries " first_listed " to " listed " has a hit of query " new_query)
  if (new_query + 0 < query + 0) refuse("query " new_query " comes after query " query ", so the queries are out of order")
  if (new_query != query || new_subject != subject) write_subject()
  if (hsps == 0 || new_evalue < evalue) { evalue = new_evalue; evalue_text = new_evalue_text }
  if (hsps == 0 || new_top > top_score) top_score = new_top
  if (hsps == 0) first_score = new_first
  hsps += new_hsps
  query = new_query
  subject = new_subject
}

BEGIN {
  table = ENVIRON["TABLE"]
  listed = 0
  have_row = read_row()
  print "hpcgen-ranked-table 1\t" fields
}

# Outside the alignments, a long title wraps onto lines of its own, which may look like anything.
!in_alignments {
  if (!in_string && $0 == "Blast4-archive ::= {") {
    first_listed = listed + 1
    in_request = 1
  }
  if (!in_string && in_request && /^              local str "Query_[0-9]+"$/) list_query(substr($3, 8) + 0)
  if (!in_string && $0 == "    alignments {") {
    in_alignments = 1
    in_request = 0
  } else if (gsub(/"/, "") % 2) {
    in_string = !in_string
  }
  last_line = $0
  next
}

/^ *id str "score"/ {
  getline
  if (new_first == "") new_first = $3 + 0
  if ($3 + 0 > new_top) new_top = $3 + 0
  next
}

/^ *id str "(e_value|sum_e)"/ {
  getline
  text = substr($4, 1, length($4) - 1) "e" $6
  # Some awks refuse numbers near the least that a double holds. BLAST ranks all below 1e-180 alike.
  if ($6 + 0 < -250) text = "0e0"
  if (new_hsps++ == 0 || text + 0 < new_evalue) { new_evalue = text + 0; new_evalue_text = text }
  next
}

/^ *ids [{]$/ {
  if (new_query != "") next
  closing = substr($0, 1, index($0, "ids") - 1) "}"
  getline
  if (match($0, /"Query_[0-9]+"/)) new_query = substr($0, RSTART + 7, RLENGTH - 8)
  while ((getline) > 0 && index($0, closing) != 1) new_subject = new_subject $0
  next
}

/^      [{]$/ { new_query = new_subject = new_first = ""; new_top = new_hsps = 0; next }
/^      [}]/ { end_alignment(); next }
/^    [}]/ { in_alignments = 0 }

END {
  if (failed) exit 1
  if (in_alignments || last_line != "}") fail("the archive is truncated")
  write_subject()
  if (have_row) refuse("blast_formatter wrote more rows than the archive has HSPs")
  if (listed != ENVIRON["QUERIES"] + 0) refuse("BLAST's archive lists " listed " queries, but " ENVIRON["QUERIES"] " were searched")
  print "end"
}
