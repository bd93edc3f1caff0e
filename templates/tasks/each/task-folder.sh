## Functions that give the command a folder of its own, in which relative paths still work.
##
## WORKING_DIRECTORY  the folder in which the run was planned
## FOLDERS            those in which the command's relative paths end
# $root mirrors the file system around the user's folder. Small files are copies, nearby folders
# are real, and everything else is a link. So what the command writes stays within $root.
user_folder=@WORKING_DIRECTORY@
named_folders=(@FOLDERS@)
max_folders=20
max_folder_entries=200
max_copies=200
max_copy_bytes=$((1 << 20))
max_copied_bytes=$((16 << 20))

# list_entries FOLDER: sets $entries. The entries themselves are not touched.
list_entries() {
  shopt -s dotglob nullglob
  entries=("${1%/}"/*)
  shopt -u dotglob nullglob
}

# make_own_folder FOLDER: makes it and its parents real folders in $root, with a link to each entry.
make_own_folder() {
  local folder=${1%/} entries
  if [[ -n $folder ]]; then make_own_folder "${folder%/*}"; fi
  if [[ -d $root$folder && ! -L $root$folder ]]; then return; fi
  rm -f "$root$folder"
  mkdir "$root$folder"
  list_entries "$folder"
  if ((${#entries[@]} > 0)); then printf '%s\0' "${entries[@]}" | xargs -0 ln -s -t "$root$folder"; fi
}

# replace_links FOLDER FILE...: with copies. If one cannot be copied, they all stay links.
replace_links() {
  local mirror=$root$1 links
  shift
  links=("${@/#/"$root"}")
  rm -f "${links[@]}"
  if cp --preserve=timestamps -t "$mirror" "$@"; then return; fi
  rm -f "${links[@]}"
  ln -s -t "$mirror" "$@"
}

# copy_small_files FOLDER: the newest first, within the limits above. It adds subfolders to $queue.
copy_small_files() {
  local kind bytes entry path small=()
  while IFS=: read -r -d '' _ kind bytes entry; do
    path=${entry%/}
    if [[ $kind == d ]]; then
      # Hidden folders and those of hpcgen hold nothing that a command writes.
      [[ ${path##*/} == .* || ${path##*/} == hpcgen[.-]* || $path == "$run" ]] || queue+=("$path")
    elif ((bytes <= copy_bytes_left && copies_left > 0)) && [[ $copies_can_run == yes || ! -x $path ]]; then
      small+=("$path")
      copy_bytes_left=$((copy_bytes_left - bytes))
      copies_left=$((copies_left - 1))
    fi
  done < <(find "${1%/}/" -mindepth 1 -maxdepth 1 -readable \
    \( -type d -o -type f -size "-$((max_copy_bytes + 1))c" \) -printf '%T@:%y:%s:%p/\0' 2>/dev/null |
    LC_ALL=C sort -z -r -n)
  if ((${#small[@]} > 0)); then replace_links "$1" "${small[@]}"; fi
}

# use_folder FOLDER: sets $private, for one run of the command, and $root, the mirror within it.
use_folder() {
  private=$1
  root=$private/root
}

make_task_folder() {
  local queue=("$user_folder") copies_left=$max_copies copy_bytes_left=$max_copied_bytes
  local copies_can_run=no at folder entries
  use_folder "$(mktemp -d "$scratch/folder.XXXXXX")"
  mkdir "$private/tmp"
  # Some sites forbid running programs from scratch.
  install -m 700 /dev/null "$private/program"
  if [[ -x $private/program ]]; then copies_can_run=yes; fi

  for ((at = 0; at < ${#queue[@]} && at < max_folders; at++)); do
    folder=${queue[at]}
    list_entries "$folder"
    if ((at > 0 && ${#entries[@]} > max_folder_entries)); then continue; fi
    make_own_folder "$folder"
    copy_small_files "$folder"
  done
  for folder in ${named_folders[@]+"${named_folders[@]}"}; do make_own_folder "$folder"; done
}

# hide_file PATH: removes the copy of a file, or the link to it, and never the file itself.
hide_file() {
  [[ -e $root$1 || -L $root$1 ]] && [[ ! -d $root$1 ]] || return 0
  make_own_folder "${1%/*}"
  rm -f "$root$1"
}

# make_room_for PATH: an output must not be written through a link, into a folder that tasks share.
make_room_for() {
  local folder=${1%/*}
  until [[ -d $folder/ ]]; do folder=${folder%/*}; done
  make_own_folder "$folder"
  hide_file "$1"
}
