# Writes `reads` one-base reads called `name`, which bwa aligns to nothing. They come in groups, to bound bwa's memory, and
# each group's last read is long enough to end a batch of `letters` bases. Unless `closed`, the last group may stay open.
# If a read may have no more than `longest` bases, several reads at the end of a group share those bases.

function write_read(bases) {
  print ">" name
  for (; bases > length(line); bases -= length(line)) print line
  print substr(line, 1, bases)
}

function write_group(count, closes,    long_reads, missing, bases) {
  long_reads = !closes ? 0 : closers < count ? closers : count
  missing = letters - (count - long_reads)
  for (; count > long_reads; count--) print ">" name "\nN"
  for (; count > 0; count--) {
    bases = missing > count ? int(missing / count) : 1
    write_read(bases)
    missing -= bases
  }
}

BEGIN {
  group = 2 * (int(letters / 100) + 1)
  closers = longest ? int(letters / longest) + 1 : 1
  line = "N"
  while (length(line) < 65536) line = line line
  # The last group gets enough reads to close it.
  for (; reads >= group + closers; reads -= group) write_group(group, 1)
  if (reads > 0) write_group(reads, closed)
  exit
}
