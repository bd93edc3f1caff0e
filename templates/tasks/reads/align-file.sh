## A step of align.sh. It aligns one file of the chunk, and writes the records to standard output.
##
## FILE           "mates" or "single"
## RUN_ALIGNER    run-aligner.sh
## PADDED         whether empty reads go before the chunk's own
## PAD_READS_AWK  runs pad-reads.awk, which explains BATCH_LETTERS, CLOSED and LONGEST
# if @PADDED@
# The aligner breaks ties by a read's place in its input, so as many empty reads go first as came before this chunk.
{
  @PAD_READS_AWK@ -v name="hpcgen-$run_id" -v reads="$reads_before" -v letters=@BATCH_LETTERS@ -v closed=@CLOSED@ -v longest=@LONGEST@
  cat "$piece"/@FILE@
} | @RUN_ALIGNER@ | LC_ALL=C grep -av "^hpcgen-$run_id"$'\t'
# else
@RUN_ALIGNER@ <"$piece"/@FILE@
# end if
