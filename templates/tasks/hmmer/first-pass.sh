## The body of a search task on a segment of the targets. It lists each query's nominees.
##   COUNTS_TARGETS  the hits depend on the number of targets, which the user did not set
##   MODEL_NAMES     for hmmscan: the file that lists each model's offset and name
##   MAY_PIPE        a segment of one query reads its targets only once
@SET_UP@
@READ_SEGMENT@

options=(@OPTIONS@ @THREADS@ --noali -o "$scratch/report" --tblout "$scratch/table")
# if @COUNTS_TARGETS@
# The unsplit search has counted at least this many targets at each one here, so it keeps no other hits.
options+=(-Z "$first_target")
# end if

# if @MODEL_NAMES@
search measured @PROGRAM@ "${options[@]}" @FILES@
names_offset=0
# else
# A short read shows in the number of targets, which is checked below.
segment_text() {
  if [[ $OSTYPE == linux-gnu* ]]; then
    dd if=@TARGET_FILE@ bs=64k iflag=fullblock,skip_bytes,count_bytes status=none skip="$target_offset" count="$target_bytes"
  else
    # This takes three times as long. tail is cut off by head.
    { tail -c "+$((target_offset + 1))" @TARGET_FILE@ || true; } | head -c "$target_bytes"
  fi
}
if @MAY_PIPE@ && ((first_query == last_query)); then
  targets=-
  segment_text | search measured @PROGRAM@ "${options[@]}" --tformat fasta @FILES@
else
  targets=$scratch/targets.fa
  copy_bytes @TARGET_FILE@ "$target_offset" "$target_bytes" "$targets"
  search measured @PROGRAM@ "${options[@]}" @FILES@
fi
names_offset=$target_offset
# end if

target_names() {
  # if @MODEL_NAMES@
  cat @MODEL_NAMES@
  # else
  segment_text | LC_ALL=C grep -abo $'>[^\r]*'
  # end if
}
target_names | REPORT=$scratch/report TABLE=$scratch/table @LIST_NOMINEES@ \
  -v queries="$((last_query - first_query + 1))" -v first="$first_target" -v last="$last_target" \
  -v start="$target_offset" -v bytes="$target_bytes" -v names_offset="$names_offset" >"$scratch/hits"
