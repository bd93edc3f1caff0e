#!/usr/bin/env bash
# Installs what is missing, builds, lints, and runs every test, or the named files.
# Whatever happens, the last line is "N passed, N failed".
set -uo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
export BLAST_USAGE_REPORT=false SLURM_CONF=/dev/null

# On a new machine, the build need not wait for Debian's packages.
{ bash scripts/install.sh modules && npm run --silent build; } &
bash scripts/install.sh test-packages
installed=$?
if ! wait $! || ((installed != 0)); then
  echo '0 passed, 1 failed'
  exit 1
fi

# Slurm runs inside Debian 13's folder, which takes root.
skipped=
if [[ ! -d $(scripts/debian-tools where)/wrappers ]]; then
  [[ -n ${CI:-} ]] || skipped='test/debian-13/*'
elif ((EUID != 0)); then
  [[ -n ${CI:-} ]] || skipped='test/debian-13/slurm*'
fi
[[ -z $skipped ]] || echo "Skipped: $skipped, for want of Debian 13's tools or of root. CI requires them."

# Otherwise tap loads the plugins that .taprc leaves out, which slows every test file.
built_for=node_modules/.taprc-built
cmp -s .taprc "$built_for" || { node_modules/.bin/tap build >&2 && cp .taprc "$built_for"; }

(($# > 0)) || set -- test
if ! found=$(find "$@" -name '*.test.js' ! -path "$skipped" | sort); then
  echo '0 passed, 1 failed'
  exit 1
fi
mapfile -t files <<<"$found"
exec node scripts/run-tests.js --lint "${files[@]}"
