## A step of align.sh. It aligns the chunk's pairs or its single reads, and writes the records to
## standard output.
##
## KIND           "mates" or "single"
## RUN_ALIGNER    run-aligner.sh
## REREADS        whether the aligner reads its input twice, so that it must be a file
## PADDED         whether empty reads go before the chunk's own
## PAD_READS_AWK  runs pad-reads.awk, which explains BATCH_LETTERS, CLOSED and LONGEST
# if @PADDED@
# The aligner breaks ties by a read's place in its input, so as many empty reads go first as came before this chunk.
{
  @PAD_READS_AWK@ -v name="hpcgen-$run_id" -v reads="$reads_before" -v letters=@BATCH_LETTERS@ -v closed=@CLOSED@ -v longest=@LONGEST@
  read_chunk @KIND@
} | @RUN_ALIGNER@ | LC_ALL=C grep -av "^hpcgen-$run_id"$'\t'
# else
# if @REREADS@
read_chunk @KIND@ >"$scratch/reads"
@RUN_ALIGNER@ <"$scratch/reads"
# else
read_chunk @KIND@ | @RUN_ALIGNER@
# end if
# end if
