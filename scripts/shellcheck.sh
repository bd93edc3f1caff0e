#!/usr/bin/env bash
# Checks every shell script of the project. The *.in templates are not bash until filled; the tests check what they become.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if ! command -v shellcheck >/dev/null; then
  echo 'shellcheck is not on PATH; "scripts/install.sh test" installs it' >&2
  exit 1
fi

scripts=()
while IFS= read -r -d '' file; do
  if [[ $file == *.sh ]] || head -n 1 "$file" | grep -qaE '^#!.*\b(ba)?sh\b'; then scripts+=("$file"); fi
done < <(find . \( -name node_modules -o -name .git -o -name .tap -o -name dist -o -name bundle -o -name demo-output -o -name release -o -name 'hpcgen-run*' \) -prune -o -type f ! -name '*.in' -print0)
shellcheck "${scripts[@]}"
