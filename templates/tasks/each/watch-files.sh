## Functions that notice changes to the files that the command uses.
##
## PATHS, VERSIONS  the files that the command names, and the size and time of each when planned
named_paths=(@PATHS@)
named_versions=(@VERSIONS@)
exit_refused=@EXIT_REFUSED@

# refuse MESSAGE: fails in a way that is not retried.
refuse() {
  echo "hpcgen: $*" >&2
  exit "$exit_refused"
}

require_named_files() {
  local at path found
  for ((at = 0; at < ${#named_paths[@]}; at++)); do
    path=${named_paths[at]}
    found=absent
    if [[ -f $path ]]; then found=$(stat -L -c '%s %Y' "$path"); fi
    if [[ $found == "${named_versions[at]}" ]]; then
      continue
    elif [[ $found == absent ]]; then
      fail "$path was there when the run was planned, but $host cannot find it; put it back, or plan the run again"
    elif [[ ${named_versions[at]} == absent ]]; then
      refuse "$path has appeared since the run was planned. If the command writes it, all tasks would write the same file; add it with --output NAME=FILE, and write {output:NAME} in its place"
    fi
    refuse "$path has changed since the run was planned, and results from two versions must not be mixed; plan the run again. If the command writes this file, delete it and give it a relative path"
  done
}

# start_watching: resets the access times in $root, so that they show what the command uses.
start_watching() {
  ln -s /dev/null "$private/probe"
  find "$root" "$private/probe" ! -type d -exec touch -h -a -d @0 {} +
  : <"$private/probe"
  shows_access=$(stat -c %X "$private/probe")
  touch "$private/started"
  # File times advance in steps of a few milliseconds.
  sleep 0.02
}

# check_link PATH: for a link that the command may have followed, to the user's own file.
check_link() {
  [[ $1 -nt $private/started && ! $1 -nt $private/ended ]] || return 0
  if [[ -f $1 ]]; then
    refuse "$1 changed while the command ran. If the command writes it, tasks would overwrite each other's data; move it away, or run hpcgen in another folder"
  elif [[ -d $1 ]] && ((shows_access)); then
    echo "Warning: $1 changed while the command ran. If the command writes there, all tasks shared those files." >>"$scratch/warnings"
  fi
}

# list_used_files: prints the version and the path of each file that the command read.
list_used_files() {
  local path links=(find "$root" -type l -newerat @1)
  if ((!shows_access)); then
    echo "hpcgen: $scratch_root records no access times, so only the files that the command names are compared between tasks" >&2
    links=(find "$root$user_folder" -type l)
  fi
  touch "$private/ended"
  while IFS= read -r -d '' path; do
    path=${path#"$root"}
    check_link "$path"
    if [[ -f $path ]] && ((shows_access)); then stat -L --printf '%s,%Y %n\0' "$path"; fi
  done < <("${links[@]}" ! -cnewer "$private/started" -print0)
  find "$root" -type f -newerat @1 ! -cnewer "$private/started" -printf '%s,%Ts /%P\0'
}

# list_written_files FORMAT COUNT: prints a line for the first files that the command has left.
list_written_files() {
  find "$root$user_folder" -type f -cnewer "$private/started" -size +0 ! -name '*.pyc' -printf "$1\n" |
    LC_ALL=C sort | sed -n "1,$2p"
}
