## Runs in the login shell that start-login-shell.sh starts. It runs the profile's ssh.setup lines,
## checks Node.js, and gives the SSH connection to loader.cjs.
##
## SETUP             The lines of ssh.setup
## MIN_NODE_VERSION  The oldest supported Node.js, as 1000 * major + minor
## RECEIVE_RUNTIME   receive-runtime.sh, if this installation has its own Node.js
## LOADER            The text of loader.cjs
## DIR               ssh.dir
## COPY_KEY          The name of this build's copy of hpcgen in ssh.dir
##
## src/remote/login-script.ts explains these exit statuses to the user:
## 91 a setup line failed, 92 no Node.js runs, 93 Node.js is too old, 94 hpcgen's own cannot be used.
PATH=$PATH:$HPCGEN_PATH
unset HPCGEN_PATH
trap 'exit 91' EXIT
set -e
@SETUP@
set +e
trap - EXIT

# The Node.js of an unpacked archive comes first: it is on storage that the nodes see too.
hpcgen_node=node
if hpcgen_launcher=$(command -v hpcgen); then
  hpcgen_launcher=$(readlink -f -- "$hpcgen_launcher")
  hpcgen_beside=${hpcgen_launcher%/bin/*}/runtime/node
  if [[ -x $hpcgen_beside ]]; then hpcgen_node=$hpcgen_beside; fi
fi

hpcgen_check_node() {
  local version oldest=@MIN_NODE_VERSION@
  version=$("$hpcgen_node" --version) || return 92
  if ! [[ $version =~ v([0-9]+)[.]([0-9]+) ]] || ((BASH_REMATCH[1] * 1000 + BASH_REMATCH[2] < oldest)); then
    echo "$(command -v "$hpcgen_node") is $version"
    return 93
  fi
}
@RECEIVE_RUNTIME@
hpcgen_check_node || exit
exec "$hpcgen_node" -e @LOADER@ -- @DIR@ @COPY_KEY@ <&27 >&28 27<&- 28>&-
