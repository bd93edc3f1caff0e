#!/usr/bin/env bash
# Builds, and writes the release archive into release/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

bash scripts/install.sh modules
npm run --silent build
node scripts/package.js release
