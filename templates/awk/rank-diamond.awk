# Turns DIAMOND's table into a ranked table (see src/merge/ranked-table-reader.ts).
# Each row begins with five columns that the user did not ask for: qnum snum evalue score slen.

function flush(    row) {
  if (rows == 0) return
  printf "%d %s %d %d %d %.0f\n", query + 1, key, score, score, rows, bytes
  for (row = 1; row <= rows; row++) print held[row]
  rows = bytes = 0
}

# DIAMOND ranks by the unrounded e-value but prints three digits. At one score the longer subject has the larger
# e-value, so the subject's length, as further digits, restores the order that rounding hid.
function key_of(evalue, subject_letters,    parts) {
  if (evalue !~ /e/) return "0"
  split(evalue, parts, "e")
  return sprintf("%s%09de%s", parts[1], subject_letters, parts[2])
}

BEGIN {
  FS = "\t"
  print "hpcgen-ranked-table 1\t"
}

NF < 6 || $1 !~ /^[0-9]+$/ || $2 !~ /^[0-9]+$/ || $3 !~ /^(0\.0|[0-9]\.[0-9]+e[-+][0-9]+)$/ || $4 !~ /^[0-9]+$/ || $5 !~ /^[0-9]+$/ {
  print "hpcgen: " FILENAME ":" NR ": DIAMOND wrote a row that hpcgen cannot rank; plan again with --strategy query" | "cat >&2"
  failed = 1
  exit 1
}

{
  if (rows == 0 || $1 != query || $2 != subject) {
    flush()
    query = $1
    subject = $2
    key = key_of($3, $5)
    score = $4
  }
  held[++rows] = substr($0, length($1 $2 $3 $4 $5) + 6)
  bytes += length(held[rows]) + 1
}

END {
  if (failed) exit 1
  flush()
  print "end"
}
