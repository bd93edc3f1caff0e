## Moves what BLAST wrote for one option from scratch to the user's path. -save_each_pssm adds the
## round's number to the name, and a search without hits writes nothing.
##   NAME       the option, which names the file in scratch
##   IS_STREAM  PATH stands in for a pipe or a device, and so must exist
# if @IS_STREAM@
: >>"$scratch"/@NAME@
# end if
for written in "$scratch"/@NAME@*; do
  [[ -e $written ]] || continue
  target=@PATH@${written#"$scratch"/@NAME@}
  mv -f "$written" "$target.hpcgen-partial-$unique"
  mv -f "$target.hpcgen-partial-$unique" "$target"
done
