## A part of start-hpcgen.sh. On a login node without a recent Node.js, it asks for the files of the
## release archive's own, and sets $hpcgen_node. Only missing files are asked for, so a copy that a
## lost connection or a purge of scratch left incomplete is repaired.
##
## DIR           ssh.dir, as bash expands it
## KEY           The name of this Node.js in ssh.dir
## NAMES, SIZES  Its files, and their sizes in bytes
##
## The request is a frame of src/remote/frames.ts with 36 bytes of JSON. The answer is a line with a
## length, and then so many bytes of gzip.
hpcgen_receive_file() {
  local number=$1 name=$2 length
  local partial=$name.$HOSTNAME-$$.hpcgen-partial
  printf '\0hpcgen\0\0\0\0\44\0\0\0\0{"kind":"runtime wanted","file":%3d}' "$number" >&28
  read -r length <&27 || return
  if ! { head -c "$length" <&27 | gzip -dc >"$partial" && chmod +x "$partial" && mv -f "$partial" "$name"; }; then
    rm -f "$partial"
    return 1
  fi
}

hpcgen_receive_runtime() (
  names=(@NAMES@)
  sizes=(@SIZES@)
  cd || exit
  folder=@DIR@/.hpcgen-copies/@KEY@
  mkdir -p -- "$folder" && CDPATH='' cd -- "$folder" || exit
  for number in "${!names[@]}"; do
    name=${names[number]}
    if [[ -f $name ]] && (($(wc -c <"$name") == sizes[number])); then continue; fi
    hpcgen_receive_file "$number" "$name" || exit
  done
  ./node --version >/dev/null && echo "$PWD/node"
)

if [[ $OSTYPE == linux* && $HOSTTYPE == x86_64 ]] && ! hpcgen_check_node &>/dev/null; then
  # shellcheck disable=SC2034
  hpcgen_node=$(hpcgen_receive_runtime) || exit 94
fi
