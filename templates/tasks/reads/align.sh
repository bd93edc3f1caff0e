## The stage "align". Each task aligns one chunk of the reads. The folder $piece says where that is.
## It leaves the records in $scratch/hits, beside the side files and the chunk's place in the input.
##
## CHECKS             checks of the programs' versions, and check-side-input.sh for each such file
## LOCATE_INDEX       locate-index.sh
## HAS_PIECE          whether the reads are split. Otherwise one task reads them all
## READ_STEP          calls the step "read"
## CREATE_SIDE_FILES  create-side-file.sh, for each file that the aligner writes beside its records
## ALIGNER_RUNS       align-file.sh, once for pairs and once for single reads
## SUMMARISES         whether the aligner prints counts, whose lines SUMMARY_LINES matches
## CHECK_STEP         calls the step "check", if the records are compared with the reads
## SORT, TEXT         whether the records are sorted, and if not, whether they stay SAM or PAF
## ENCODING           the options of samtools for BAM or CRAM
## ALIGN_AND_WRITE    calls align_and_write, keeps its warnings, and fails on a harmful one
## LOCATE_STEP        calls the step "locate", if later tasks each take a region of the records
@CHECKS@
@LOCATE_INDEX@
# if @HAS_PIECE@
read -r reads_before reads_after _ <"$piece/place"
echo "chunk $task: reads $((reads_before + 1)) to $reads_after"
used_piece=$piece
# else
piece=''
reads_before=0
# end if
echo "$reads_before $reads_before 0 0" >"$scratch/place"
: >"$scratch/read-names"
@CREATE_SIDE_FILES@
# The aligner goes on for a while after a fault in the reads, so that message is kept for the end.
read_chunk() {
  measured @READ_STEP@ "$run" "$piece" "$1" "$scratch" 2>>"$scratch/cause"
}
# if @SUMMARISES@
run_aligner() {
  @ALIGNER_RUNS@
}
# The join adds up the chunks' summaries. In the logs, MultiQC would take each for a sample.
set_summary_aside() {
  local line pattern=@SUMMARY_LINES@
  while IFS= read -r line || [[ -n $line ]]; do
    if [[ $line =~ $pattern ]]; then printf '%s\n' "$line"; else printf '%s\n' "$line" >&2; fi
  done >"$scratch/summary"
}
## Unfilled, this template defines the function twice.
# shellcheck disable=SC2317
align() {
  { run_aligner 2>&1 >&4 | set_summary_aside; } 4>&1
}
# else
align() {
  @ALIGNER_RUNS@
}
# end if
align_and_write() {
  align |
    # if @CHECK_STEP@
    measured @CHECK_STEP@ "$scratch" "$reads_before" |
    # end if
    # if @SORT@
    ## A later stage reads these records once more, so they are hardly compressed.
    measured @SAMTOOLS@ sort --no-PG -@ @EXTRA_THREADS@ -m @SORT_MIB_PER_THREAD@M -l 1 -O bam -T "$scratch/sort" -o "$scratch/hits" -
    # else
    # if @TEXT@
    cat >"$scratch/hits"
    # else
    measured @SAMTOOLS@ view --no-PG -@ @EXTRA_THREADS@ @ENCODING@ -o "$scratch/hits" -
    # end if
    # end if
}
@ALIGN_AND_WRITE@
# if @CHECK_STEP@
if [[ -s $scratch/fault ]]; then
  read -r _ reads_after _ <"$scratch/place"
  fail "in reads $((reads_before + 1)) to $reads_after, the aligner $(<"$scratch/fault"). With --query-segments 1, the reads are aligned in one piece and not checked"
fi
# end if
# if @LOCATE_STEP@
measured @LOCATE_STEP@ "$scratch"
# end if
