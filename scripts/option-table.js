// Prints the table in docs/blast-options.md from the one that the planner uses.
import { OPTIONS } from '../dist/workloads/search/blast/options.js';

const SPLITS = {
  any: 'any',
  queries: 'queries only',
  whole: 'none: one task',
  managed: 'any',
  refused: 'refused',
};

function splitOf({ handling, twoPasses }) {
  return twoPasses ? `blastn and tblastx split ${SPLITS[handling]}` : SPLITS[handling];
}

function describeSplit(rule) {
  const { whenLinked, inReports } = rule;
  const stricter = whenLinked ?? inReports;
  if (!stricter) return rule.twoPasses ? `any, but ${splitOf(rule)}` : splitOf(rule);
  const when = whenLinked ? 'with linked HSPs' : 'outside formats 6, 7, 10 and 20';
  return `${splitOf(rule)}; ${when}, ${splitOf(stricter)}`;
}

function describeReasons({ reason, whenLinked, inReports }) {
  const stricter = whenLinked ?? inReports;
  const sentences = reason ? [`It ${reason}.`] : [];
  const subject = reason ? 'It also' : 'It';
  if (stricter) sentences.push(`${subject} ${stricter.reason}.`);
  return sentences.join(' ');
}

const rows = new Map();
for (const [name, rule] of Object.entries(OPTIONS)) {
  const cells = `${describeSplit(rule)} | ${describeReasons(rule)}`;
  rows.set(cells, [...(rows.get(cells) ?? []), `\`-${name}\``]);
}

console.log('| Options | Split | Why |\n|---|---|---|');
for (const [cells, names] of rows) console.log(`| ${names.join(', ')} | ${cells} |`);
