# Checks that BLAST's table or text report names its queries in the order of its input, which a
# join of segments relies on. The file that TITLES names has the header line of each query.
# IDS says where the output has query IDs: "rows" for a table's first column, or "reports".
# Lines before first_line are headings.

function fail(finding) {
  print "hpcgen: line " NR " of BLAST's output: " finding ". hpcgen cannot combine these results. The tool may have changed: see docs/tool-versions.md" > "/dev/stderr"
  exit 1
}

# BLAST drops some punctuation from the end of an ID.
function id_of(text) {
  sub(/^>?[ \t]*/, "", text)
  sub(/[ \t].*/, "", text)
  sub(/[.,;]+$/, "", text)
  return text
}

# Moves to the next query with this ID, and returns 0 if there is none.
function find(id,    title) {
  while (!started || current != id) {
    if ((getline title < titles) <= 0) return 0
    started = 1
    current = id_of(title)
    if (title !~ /^>[A-Za-z0-9_]+( |$)/ || length(current) > 50) unusual_ids = 1
  }
  return 1
}

BEGIN {
  titles = ENVIRON["TITLES"]
  in_rows = ENVIRON["IDS"] == "rows"
  FS = ENVIRON["DELIMITER"]
}

NR < first_line || (in_rows && /^# /) { next }
# psiblast writes this among its rows.
in_rows && /^(Search has CONVERGED!)?$/ { next }
!in_rows && !/^Query= / { next }

{
  named = (in_rows ? $1 : substr($0, 8)) ""
  if (named == previous) next
  if (!find(id_of(named))) {
    close(titles)
    started = 0
    if (find(id_of(named))) fail("query \"" named "\" comes after \"" previous "\", out of the order of the input")
    if (!unusual_ids) fail("it has results for \"" named "\", which is not among this task's queries")
    # BLAST spells some IDs in its own way, and the place in the input is then unknown.
    exit 0
  }
  previous = named
}
