// Which nominees the unsplit search would report, and which it would keep without reporting them.
//
// HMMER knows the number of targets only at the end. Until then it keeps each hit that would be
// reported among the targets so far. The names of all those hits set the widths of its columns.
import type { HmmerCommand } from '../command.js';
import type { Nominee } from './nominees.js';

/** A printed e-value has two digits, so it is within this factor of the real one. */
const ROUNDING = 1.1;

/** The longest of each among the kept hits. */
export interface Widths {
  name: number;
  accession: number;
  /** What the report shows: the name, or under --acc the accession if there is one. */
  shown: number;
}

/** The nominees that may be reported among all targets. The second pass decides which are. */
export function reportable(nominees: Nominee[], command: HmmerCommand, targets: number): Nominee[] {
  if (!command.countsTargets) return nominees;
  const maxPValue = (ROUNDING * command.maxEvalue!) / targets;
  return nominees.filter(({ pValue }) => pValue <= maxPValue);
}

/** `keeps` asks the program. It is called only where two digits cannot tell, and it matters. */
export function keptWidths(
  nominees: Nominee[],
  command: HmmerCommand,
  keeps: (nominee: Nominee) => boolean,
): Widths {
  const widths = { name: 0, accession: 0, shown: 0 };
  // Otherwise every kept hit is reported, so the second pass has the right widths.
  if (!command.countsTargets) return widths;
  const maxEvalue = command.maxEvalue!;
  const showsAccessions = command.has('--acc');
  const widthsWith = ({ name, accessionLength }: Nominee): Widths => ({
    name: Math.max(widths.name, name.length),
    accession: Math.max(widths.accession, accessionLength),
    shown: Math.max(widths.shown, (showsAccessions && accessionLength) || name.length),
  });

  const doubtful: Nominee[] = [];
  for (const nominee of nominees) {
    const evalue = nominee.pValue * nominee.position;
    if (evalue > ROUNDING * maxEvalue) continue;
    if (nominee.sharesName || ROUNDING * evalue > maxEvalue) doubtful.push(nominee);
    else Object.assign(widths, widthsWith(nominee));
  }
  for (const nominee of doubtful) {
    const wider = widthsWith(nominee);
    const { name, accession, shown } = widths;
    const matters = wider.name > name || wider.accession > accession || wider.shown > shown;
    if (matters && keeps(nominee)) Object.assign(widths, wider);
  }
  return widths;
}
