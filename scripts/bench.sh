#!/usr/bin/env bash
# Runs every bench/*.js, or the named ones, one at a time so that none disturbs another's timing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export BLAST_USAGE_REPORT=false SLURM_CONF=/dev/null

shopt -s nullglob
all=(bench/*.js)
files=()
for name in "$@"; do
  file=bench/$(basename "$name" .js).js
  if [[ ! -f $file ]]; then
    echo "There is no benchmark \"$name\". Choose from: ${all[*]}" >&2
    exit 2
  fi
  files+=("$file")
done
(($# > 0)) || files=("${all[@]}")
if ((${#files[@]} == 0)); then
  echo 'bench/ holds no benchmarks' >&2
  exit 1
fi

bash scripts/install.sh bench
npm run --silent build

failed=()
for file in "${files[@]}"; do
  printf '\n== %s\n' "$file"
  node "$file" || failed+=("$file")
done
if ((${#failed[@]} > 0)); then
  printf '\nFailed: %s\n' "${failed[*]}" >&2
  exit 1
fi
