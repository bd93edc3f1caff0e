# Turns BLAST's alignments (-outfmt 8) into a row for each subject: query number, best e-value, best score and ID.
# That format has unrounded e-values, and is quicker to write than a table.
# The ID is "#" and the subject's place in the database, or else one that blastdbcmd can look up, or else "?".

function fail(message) {
  print "list-subjects: " message ". The tool may have changed: see docs/tool-versions.md, or plan again with --db-segments 1" > "/dev/stderr"
  failed = 1
  exit 1
}

# The value that follows a name, in ASN.1 text without spaces.
function text_after(name, text) {
  if (!match(text, name "\"[^\"]*\"")) return ""
  text = substr(text, RSTART, RLENGTH - 1)
  return substr(text, index(text, "\"") + 1)
}

function number_after(name, text) {
  if (!match(text, name "[0-9]+")) return ""
  return substr(text, RSTART + length(name), RLENGTH - length(name))
}

function id_of(text,    accession, version, chain) {
  if (text ~ /^general[{]db"BL_ORD_ID"/) return "#" number_after("tagid", text)
  if (text ~ /^gi[0-9]/) return number_after("gi", text)
  if (text ~ /^local/) return "lcl|" text_after("localstr", text) (text ~ /^localid/ ? number_after("localid", text) : "")
  if (text ~ /^general/) return "gnl|" text_after("db", text) "|" text_after("tagstr", text) number_after("\",tagid", text)
  if (text ~ /^(pir|prf)[{]name"[^"]*"[}]/) return substr(text, 1, 3) "||" text_after("name", text)
  if (text ~ /^patent.*idnumber"/) return "pat|" text_after("country", text) "|" text_after("idnumber", text) "|" number_after("seqid", text)
  if (text ~ /^pdb/) {
    chain = text_after("chain-id", text)
    if (chain == "" && number_after(",chain", text) + 0 > 32) chain = sprintf("%c", number_after(",chain", text) + 0)
    return "pdb|" text_after("mol", text) "|" chain
  }
  accession = text_after("accession", text)
  version = number_after(",version", text)
  if (accession == "") return "?"
  return version == "" ? accession : accession "." version
}

function write_subject() {
  if (subject != "") printf "%.0f %s %d %s\n", query, evalue_text, score, id_of(subject)
}

function end_alignment() {
  if (new_query == "" || new_subject == "" || new_evalue_text == "") fail("an alignment lacks its query, subject or e-value, near line " NR)
  if (new_query + 0 < query + 0) fail("query " new_query " comes after query " query ", so the queries are out of order")
  is_new = new_query != query || new_subject != subject
  if (is_new) write_subject()
  if (is_new || new_evalue < evalue) { evalue = new_evalue; evalue_text = new_evalue_text }
  if (is_new || new_score > score) score = new_score
  query = new_query
  subject = new_subject
}

function read_evalue(    text) {
  getline
  text = substr($4, 1, length($4) - 1) "e" $6
  # Some awks refuse numbers near the least that a double holds. BLAST ranks all below 1e-180 alike.
  if ($6 + 0 < -250 || text + 0 < 1e-180) text = "0"
  if (new_evalue_text == "" || text + 0 < new_evalue) { new_evalue = text + 0; new_evalue_text = text }
}

function read_ids(    closing) {
  closing = substr($0, 1, index($0, "ids") - 1) "}"
  getline
  new_query = number_after("\"q", $0)
  while ((getline) > 0 && index($0, closing) != 1) new_subject = new_subject $0
  gsub(/ /, "", new_subject)
}

!in_alignments {
  if ($0 == "  data align {") in_alignments = 1
  last_line = $0
  next
}

# Most lines are numbers, which this passes over at once.
!/[{}"]/ { next }
/ id str "score"/ { getline; if ($3 + 0 > new_score) new_score = $3 + 0; next }
/ id str "(e_value|sum_e)"/ { read_evalue(); next }
/ ids [{]$/ { if (new_subject == "") read_ids(); next }
/^    [{]$/ { new_query = new_subject = new_evalue_text = ""; new_score = 0; next }
/^    [}]/ { end_alignment(); next }
/^  [}]/ { in_alignments = 0 }

END {
  if (failed) exit 1
  if (in_alignments || (NR > 0 && last_line != "}")) fail("the alignments are truncated")
  if (NR > 0 && subject == "") fail("BLAST's output contains no alignment")
  write_subject()
}
