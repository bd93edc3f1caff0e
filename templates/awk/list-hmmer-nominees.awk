# Lists the targets that HMMER found in one segment, by their places in the file of all targets.
#
# The environment names HMMER's REPORT and TABLE (--tblout). The input has a line "OFFSET:>TITLE" for
# each target, where OFFSET counts from names_offset. The segment has the targets from first to last,
# in so many bytes from start. The output is:
#
#   hpcgen-hmmer-nominees 1
#   query TARGETS LETTERS PASSED_MSV PASSED_BIAS PASSED_VITERBI PASSED_FORWARD NOMINEES    for each query
#   OFFSET BYTES POSITION P_VALUE NAMESAKES ACCESSION_LENGTH NAME                          for each nominee
#
# The table gives only names, so every target with a hit's name is nominated. The second pass drops the others.

function fail(message) {
  print "hpcgen: " message > "/dev/stderr"
  failed = 1
  exit 1
}

function read_report(path,    line, field, query, in_summary, last_line) {
  query = 1
  while ((getline line < path) > 0) {
    last_line = line
    if (line == "Internal pipeline statistics summary:") in_summary = 1
    if (!in_summary) continue
    split(substr(line, index(line, ":") + 1), field, /[ (]+/)
    if (line ~ /^Target /) {
      if (field[2] != last - first + 1) fail("HMMER read " field[2] " targets, not " (last - first + 1) "; if their file has changed, plan the run again")
      counts[query] = field[2] " " field[3]
    }
    if (line ~ /^Passed /) counts[query] = counts[query] " " field[2]
    if (line ~ /^Initial search space/) search_space[query] = field[2]
    if (line ~ /^Domain search space/) rows[query] = field[2]
    if (line == "//") {
      if (!(query in rows) || split(counts[query], field, " ") != 6) fail(path ": a query's summary is not as expected")
      in_summary = 0
      query++
    }
  }
  if (last_line != "[ok]" || query - 1 != queries) fail(path ": expected a whole report on " queries " queries, found " (query - 1))
}

function read_row(path, query, line,    field, name, p_value) {
  if (split(line, field, " ") < 19) fail(path ": expected a row of the table, found: " line)
  name = field[1]
  p_value = field[5] / (search_space[query] > 0 ? search_space[query] : 1)
  # Rows come best first, so the first of a name has its best e-value.
  if ((query, name) in p_values) return
  p_values[query, name] = p_value
  hit_name[query, ++hit_names[query]] = name
  accession_length[name] = (field[2] == "-") ? 0 : length(field[2])
}

function read_table(path,    line, query, row, last_line) {
  getline line < path
  if (line ~ /^# +--- full sequence ---/) for (row = 1; row <= 3; row++) getline line < path
  for (query = 1; query <= queries; query++) {
    for (row = 1; row <= rows[query] + 0; row++) {
      read_row(path, query, line)
      if ((getline line < path) <= 0) fail(path ": the table is cut short")
    }
  }
  if (line != "#") fail(path ": the table has more rows than the report has hits")
  while ((getline line < path) > 0) last_line = line
  if (last_line != "# [ok]") fail(path ": the table is cut short")
}

# A target ends where the next one starts.
function end_target(offset) {
  if (open_name == "") return
  place[open_name, ++namesakes[open_name]] = sprintf("%.0f %.0f %.0f", open_offset, offset - open_offset, position)
  open_name = ""
}

function write_query(query,    hit, name, nominees, copy) {
  for (hit = 1; hit <= hit_names[query]; hit++) {
    name = hit_name[query, hit]
    if (!(name in namesakes)) fail("HMMER reported \"" name "\", which is not among the targets of this segment")
    nominees += namesakes[name]
  }
  printf "query %s %.0f\n", counts[query], nominees
  for (hit = 1; hit <= hit_names[query]; hit++) {
    name = hit_name[query, hit]
    for (copy = 1; copy <= namesakes[name]; copy++) {
      printf "%s %.6g %.0f %d %s\n", place[name, copy], p_values[query, name], namesakes[name], accession_length[name], name
    }
  }
}

BEGIN {
  read_report(ENVIRON["REPORT"])
  read_table(ENVIRON["TABLE"])
  position = first - 1
}

{
  colon = index($0, ":")
  offset = names_offset + substr($0, 1, colon - 1)
  if (offset < start || offset >= start + bytes) next
  end_target(offset)
  position++
  title = substr($0, colon + 2)
  match(title, /[^ \t\v\f]+/)
  name = substr(title, RSTART, RLENGTH)
  if (name in accession_length) {
    open_name = name
    open_offset = offset
  }
}

END {
  if (failed) exit 1
  end_target(start + bytes)
  if (position != last) fail("the targets are not those that were planned; if their file has changed, plan the run again")
  print "hpcgen-hmmer-nominees 1"
  for (query = 1; query <= queries; query++) write_query(query)
}
