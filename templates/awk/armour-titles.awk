# A BLAST archive turns every byte outside ASCII into "#". This spells such bytes out in the titles of a
# FASTA file, and rank-archive.awk restores them in the rows.

BEGIN { for (code = 128; code < 256; code++) spelling[sprintf("%c", code)] = "~hpcgen" code }

/^>/ {
  title = ""
  for (at = 1; at <= length($0); at++) {
    byte = substr($0, at, 1)
    title = title (byte in spelling ? spelling[byte] : byte)
  }
  print title
  next
}

{ print }
