# Compares an aligner's records with the reads that it was given. The input is the records' first three columns.
# It writes what is wrong, if anything, and always reads to the end, so that the aligner's own status stands.
#   kept      "every-read" if each read has exactly one primary record, and otherwise "some-reads"
#   numbered  1 if the aligner calls a read that has no name by its number
#   before    the count of reads in earlier chunks
#   stopped   not 0 if only the header is wanted, as for mates whose names differ
# ENVIRON["list_reads"] is a command that prints the reads. The header goes to ENVIRON["scratch"]/header.

# Aligners differ in which of the endings "/1", ".1" and "_1" they remove, in the longest name,
# and in whether they keep bytes outside ASCII.
function key_of(name) {
  sub(/[ \t\v\f].*/, "", name)
  gsub(/[^!-~]/, "", name)
  sub(/([\/._][0-9])+$/, "", name)
  return substr(name, 1, 200)
}

function next_line(    line) {
  if ((list_reads | getline line) > 0) return line
  return END_OF_READS
}

# Sets `next_key` and `next_has_bases` for the next read, or `ended`. FASTQ records have four lines.
function look_ahead(    title) {
  while (held !~ /^[@>]/ && held != END_OF_READS) held = next_line()
  if (held == END_OF_READS) {
    ended = 1
    return
  }
  title = held
  held = next_line()
  next_has_bases = held != "" && held !~ /^[@>]/ && held != END_OF_READS
  if (title ~ /^@/) {
    next_line()
    next_line()
    held = next_line()
  }
  next_key = key_of(substr(title, 2))
  if (next_key == "") give_up(length(title) == 1)
}

# bowtie2 writes no record for some reads without bases.
function next_is_due() {
  return kept == "every-read" && next_has_bases
}

# A record cannot be matched with a read that has no name.
function give_up(is_nameless) {
  if (is_nameless && numbered && before > 0) report("numbers reads that have no name, and would start again from 1 in each chunk")
  stopped = 1
}

function report(what) {
  if (!stopped) print what
  stopped = 1
}

# Neighbours with one key, such as mates, are a group. Their records may come in any order.
function begin_group(key) {
  while (!ended && next_key != key && !next_is_due()) look_ahead()
  if (ended) report("wrote a record for \"" key "\" twice, out of order, or without such a read")
  else if (next_key != key) report("wrote a record for \"" key "\" instead of one for \"" next_key "\"")
  group = key
  reads = due = primaries = 0
  while (!ended && next_key == key) {
    reads++
    due += next_is_due()
    look_ahead()
  }
}

function end_group() {
  if (kept != "every-read" || (primaries >= due && primaries <= reads)) return
  report("wrote " primaries " primary records for " reads " reads called \"" group "\"")
}

BEGIN {
  FS = "\t"
  # No line holds a line feed.
  END_OF_READS = "\n"
  list_reads = ENVIRON["list_reads"]
  header = ENVIRON["scratch"] "/header"
  printf "" >header
  in_header = 1
  look_ahead()
}

# The lines that quote the task's command are left out.
in_header && $2 !~ /^[0-9]+$/ {
  if ($1 != "@PG" && !index($0, ENVIRON["scratch"])) print >header
  next
}

# A line break in a read group's ID continues each record on a line of its own.
!stopped && $2 ~ /^[0-9]+$/ {
  key = key_of($1)
  if (in_header || key != group) {
    end_group()
    begin_group(key)
  }
  # Neither secondary (0x100) nor supplementary (0x800).
  if (int($2 / 256) % 2 == 0 && int($2 / 2048) % 2 == 0) primaries++
}

{ in_header = 0 }

END {
  end_group()
  while (!ended && !next_is_due()) look_ahead()
  if (!ended) report("wrote no record for \"" next_key "\" or any later read")
  while (!ended) look_ahead()
}
