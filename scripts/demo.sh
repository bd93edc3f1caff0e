#!/usr/bin/env bash
# Searches 500 UniProt proteins against 20,000 on this machine's cores, in demo-output/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export BLAST_USAGE_REPORT=false

DATA=/usr/share/doc/mmseqs2/example-data

bash scripts/install.sh demo
npm run --silent build

mkdir -p demo-output
cd demo-output
for name in QUERY.fasta DB.fasta; do
  # Unpacking afresh would make hpcgen format the database afresh.
  [[ -e $name ]] || { gzip -dc "$DATA/$name.gz" >"$name.partial" && mv "$name.partial" "$name"; }
done

arguments=(run --dir run --force -- blastp -query QUERY.fasta -db DB.fasta -outfmt 6 -out hits.tsv)
printf '$ hpcgen %s\n\n' "${arguments[*]}"
node ../bin/hpcgen.js "${arguments[@]}"

printf '\ndemo-output/hits.tsv has %d rows. The first five:\n' "$(wc -l <hits.tsv)"
head -n 5 hits.tsv
printf '\nThe plan and the job scripts are in demo-output/run.\n'
