## A step that finds segment $db_segment in the file of targets.
read -r target_offset target_bytes first_target last_target <<<"$(table_row "$run/target-segments.tsv" "$db_segment")"
echo "targets $first_target to $last_target"
