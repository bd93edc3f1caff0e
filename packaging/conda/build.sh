#!/usr/bin/env bash
# Installs the command in $PREFIX/lib/hpcgen. Its dependencies are all in its bundle.
set -euo pipefail

npm ci --include=dev --ignore-scripts --no-audit --no-fund
node scripts/build.js --no-types

mkdir -p "$PREFIX/bin" "$PREFIX/lib/hpcgen"
cp -R bin bundle docs examples templates ./*.md package.json "$PREFIX/lib/hpcgen"
cp packaging/conda/hpcgen "$PREFIX/bin"
