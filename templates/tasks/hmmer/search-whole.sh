## The body of a search task on all the targets. It runs the user's command on its own queries.
##   TARGETS         their file, unless SET_UP has named a pressed copy
##   OUTPUT_OPTIONS  the user's outputs besides the report, as files in $scratch
##   WRITES_MODELS   the command has --hmmout, for which nhmmer may make no file
@SET_UP@
# if @TARGETS@
targets=@TARGETS@
# end if
# if @WRITES_MODELS@
: >"$scratch/hmmout"
# end if
search with_warnings . measured @PROGRAM@ @OPTIONS@ @THREADS@ -o "$scratch/hits" @OUTPUT_OPTIONS@ @FILES@

# HMMER exits with 0 even if the last of an output could not be written.
for output in hits tblout domtblout pfamtblout; do
  [[ ! -e $scratch/$output || $(tail -n 1 "$scratch/$output") == *'[ok]' ]] ||
    fail "HMMER did not finish $scratch/$output; check whether that disk is full"
done
