## The body of a format task. It presses one segment of the models, and keeps it for later runs.
##   FOLDER       within the models' cache folder, or the run folder in a calibration
##   PRESSES_ONE  a calibration presses only the segment ONLY_SEGMENT
# if @PRESSES_ONE@
db_segment=@ONLY_SEGMENT@
# else
db_segment=$task
# end if
cache=@FOLDER@/"$((db_segment / tasks_per_shard))"
# Another run may have pressed this segment already.
if [[ ! -e $cache/$db_segment ]]; then
  require_version @VERSION_LINE@ @HMMPRESS@ -h
  # if @IS_SPLIT@
  @READ_SEGMENT@
  models=$scratch/models
  copy_bytes @MODELS@ "$target_offset" "$target_bytes" "$models"
  # else
  models=@MODELS@
  # end if
  mkdir -p "$cache"
  stage_beside "$cache"
  # hmmpress writes beside its input, whose own folder may be read-only.
  mkdir "$staging/$db_segment"
  ln -s "$models" "$staging/$db_segment/models"
  measured @HMMPRESS@ "$staging/$db_segment/models"
  rm "$staging/$db_segment/models"
  # The four files appear by one rename. It fails if another run has just done the same.
  mv "$staging/$db_segment" "$cache/" || [[ -s $cache/$db_segment/models.h3m ]]
fi
