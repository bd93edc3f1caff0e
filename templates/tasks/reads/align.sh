## The stage "align". Each task aligns one chunk of the reads, which it finds in the folder $piece.
## It leaves the records in $scratch/hits, beside the side files and the chunk's place in the input.
##
## CHECKS             checks of the programs' versions, and check-side-input.sh for each such file
## LOCATE_INDEX       locate-index.sh
## CREATE_SIDE_FILES  create-side-file.sh, for each file that the aligner writes beside its records
## ALIGNER_RUNS       align-file.sh, once for pairs and once for single reads
## SUMMARISES         whether the aligner prints counts, whose lines SUMMARY_LINES matches
## CHECKS_RECORDS     whether the records are compared with the reads
## CHECK_RECORDS_AWK  runs check-records.awk, which explains LIST_READS, KEPT and NUMBERED
## SORT, TEXT         whether the records are sorted, and if not, whether they stay SAM or PAF
## ENCODING           the options of samtools for BAM or CRAM
## ALIGN_AND_WRITE    calls align_and_write, keeps its warnings, and fails on a harmful one
@CHECKS@
@LOCATE_INDEX@
cp "$piece/place" "$scratch/place"
read -r reads_before reads_after _ <"$scratch/place"
echo "chunk $task: reads $((reads_before + 1)) to $reads_after"
@CREATE_SIDE_FILES@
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
# if @CHECKS_RECORDS@
check_records() {
  local misnamed
  read -r _ _ _ misnamed <"$scratch/place"
  cut -f 1-3 | piece=$piece scratch=$scratch list_reads=@LIST_READS@ \
    @CHECK_RECORDS_AWK@ -v kept=@KEPT@ -v numbered=@NUMBERED@ -v before="$reads_before" -v stopped="$misnamed"
}
# end if
align_and_write() {
  # if @CHECKS_RECORDS@
  { align | tee /dev/fd/3 | check_records >"$scratch/fault"; } 3>&1 |
  # else
  align |
  # end if
    # if @SORT@
    ## The join reads these records once more, so they are hardly compressed.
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
# if @CHECKS_RECORDS@
if [[ -s $scratch/fault ]]; then
  fail "in reads $((reads_before + 1)) to $reads_after, the aligner $(<"$scratch/fault"). With --query-segments 1, the reads are aligned in one piece and not checked"
fi
cksum <"$scratch/header" >"$scratch/header-sum"
# end if
