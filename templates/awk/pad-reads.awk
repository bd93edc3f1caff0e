# Writes `reads` one-base reads called `name`, which bwa aligns to nothing. They come in groups, to bound bwa's memory, and
# each group's last read is long enough to end a batch of `letters` bases. Unless `closed`, the last group may stay open.
BEGIN {
  group = 2 * (int(letters / 100) + 1)
  line = "N"
  while (length(line) < letters && length(line) < 65536) line = line line
  for (read = 1; read <= reads; read++) {
    print ">" name
    if (read % group != 0 && !(closed && read == reads)) print "N"
    else for (base = 0; base < letters; base += length(line)) print line
  }
  exit
}
