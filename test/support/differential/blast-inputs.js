// Random queries and databases for BLAST, small enough to search in a moment.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool, words } from '../command.js';
import { fasta, geneFamilies } from '../sequences.js';

const LETTERS = { protein: 'ACDEFGHIKLMNPQRSTVWY', nucleotide: 'ACGT' };
const UNKNOWN = { protein: 'X', nucleotide: 'N' };

function randomSequence(molecule, length, { pick }) {
  return Array.from({ length }, () => pick(LETTERS[molecule])).join('');
}

function oddQueries(molecule, related, draw) {
  const { between, pick } = draw;
  const noise = length => randomSequence(molecule, length, draw);
  const { sequence } = pick(related);
  const unknown = UNKNOWN[molecule].repeat(between(30, 90));
  return [
    { title: 'empty record', sequence: '' },
    { title: 'unknown', sequence: unknown },
    { title: 'caf\xe9 in Latin-1', sequence: pick([unknown, sequence]) },
    { title: 'caf\xc3\xa9 in UTF-8 <&> "quoted"', sequence },
    { title: '', sequence },
    { title: 'placeholder', sequence: 'Sequence unavailable' },
    { title: 'sp|P04637|P53_HUMAN piped, with Query_2 in it', sequence },
    {
      title: 'repeat',
      sequence: sequence.slice(0, 40) + LETTERS[molecule][0].repeat(50) + sequence.slice(40),
    },
    {
      title: 'lower',
      sequence: sequence.slice(0, 30) + sequence.slice(30, 70).toLowerCase() + sequence.slice(70),
    },
    { title: 'fused', sequence: sequence + noise(30) + pick(related).sequence },
    { title: 'tiny', sequence: noise(between(4, 12)) },
    { title: 'nohit', sequence: noise(between(60, 400)) },
  ];
}

function queriesFor(molecule, related, draw, { plainTitles, searchable }) {
  const { between, chance, pick } = draw;
  if (chance(0.02)) return [];
  const records = related.filter(() => chance(0.8));
  const allOdd = oddQueries(molecule, related, draw);
  const odd = searchable ? allOdd.filter(({ sequence }) => /[^XN]/.test(sequence)) : allOdd;
  for (let count = pick([0, 1, 2, 4]); count > 0; count--) {
    records.splice(between(0, records.length), 0, pick(odd));
  }
  // Enough letters for several of BLAST's batches.
  const fillers = chance(0.25) ? between(8, 24) : 0;
  for (let count = 0; count < fillers; count++) {
    const sequence = randomSequence(molecule, between(500, 1500), draw);
    records.splice(between(0, records.length), 0, { title: `filler${count}`, sequence });
  }
  if (!records.some(({ sequence }) => sequence)) records.unshift(related[0]);
  const titled = plainTitles
    ? records.map(({ sequence }, index) => ({ title: `q${index} query`, sequence }))
    : records;
  // From 200 KB of queries, newer versions thread in another way. Long titles get there cheaply.
  const padding = chance(0.2) ? ' note'.repeat(Math.ceil(44_000 / titled.length)) : '';
  return titled.map(({ title, sequence }) => ({ title: title && title + padding, sequence }));
}

/**
 * Writes q.fa, subjects.fa and the database "db", with taxa and ID lists if `named`. Returns the
 * subjects.
 */
export async function writeInputs(folder, { queries, subjects }, draw, kind) {
  const { named, formatted } = kind;
  const families = geneFamilies({
    seed: draw.between(1, 1e9),
    families: draw.between(3, 7),
    members: draw.between(3, 7),
  });
  const save = (name, text) => writeFileSync(join(folder, name), text, 'latin1');
  save('q.fa', fasta(queriesFor(queries, families[queries].queries, draw, kind)));

  const records = families[subjects].subjects;
  const accessions = records.map((_, index) => `XP_${1000 + index}.1`);
  const withAccession = ({ title, sequence }, index) => ({
    title: `${accessions[index]} ${title}`,
    sequence,
  });
  save('subjects.fa', fasta(named ? records.map(withAccession) : records));
  if (!formatted) return records;

  const taxa = accessions.map((accession, index) => `${accession} ${index % 2 ? 562 : 9606}\n`);
  save('taxa.txt', taxa.join(''));
  const listed = accessions.filter((_, index) => index % 3 === 0);
  save('ids.txt', `${listed.join('\n')}\n`);

  const dbType = subjects === 'protein' ? 'prot' : 'nucl';
  const command = words(`makeblastdb -in subjects.fa -dbtype ${dbType} -out db`);
  if (named) command.push('-parse_seqids', '-taxid_map', 'taxa.txt');
  else if (draw.chance(0.3)) command.push('-blastdb_version', '4');
  if (draw.chance(0.25)) command.push('-max_file_sz', '2000B');
  await tool(command, { cwd: folder });
  return records;
}
