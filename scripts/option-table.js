// Prints the table in docs/blast-options.md from the one that the planner uses.
import { OPTIONS } from '../dist/workloads/blast/options.js';

const SPLITS = { any: 'any', queries: 'queries only', whole: 'none: one task', managed: 'any', refused: 'refused' };

const rows = new Map();
for (const [name, { handling, reason, whenLinked }] of Object.entries(OPTIONS)) {
  const split = whenLinked ? `${SPLITS[handling]}; with linked HSPs, ${SPLITS[whenLinked.handling]}` : SPLITS[handling];
  const why = [reason && `It ${reason}.`, whenLinked && `It ${reason ? 'also ' : ''}${whenLinked.reason}.`].filter(Boolean).join(' ');
  const cells = `${split} | ${why}`;
  rows.set(cells, [...(rows.get(cells) ?? []), `\`-${name}\``]);
}

console.log('| Options | Split | Why |\n|---|---|---|');
for (const [cells, names] of rows) console.log(`| ${names.join(', ')} | ${cells} |`);
