import type { Layout } from '../../merge/reports/layout.js';
import { xmlLayout } from '../../merge/reports/structured-layouts.js';

const HIT_START = '<Hit>\n';
const HIT_END = ['  </Hit_hsps>\n', '</Hit>\n'];

/**
 * BLAST's XML, with two differences. DIAMOND may leave out queries without hits, and numbers the rest by their place
 * in its input. And version 2.1.3 closes a query's last hit only if there is none, which no parser accepts.
 */
export function diamondXmlLayout(): Layout {
  let inHit = false;
  const dropStrayEnd = (line: string): string => {
    if (line === HIT_START) inHit = true;
    if (!HIT_END.includes(line)) return line;
    const kept = inHit ? line : '';
    if (line === HIT_END[1]) inHit = false;
    return kept;
  };
  return {
    ...xmlLayout,
    relabelHits: () => dropStrayEnd,
    relabel(text, section, context) {
      if (section === 'prolog') return xmlLayout.relabel(text, section, context);
      if (section === 'head') return text.replace(/(?<=<Iteration_iter-num>|<Iteration_query-ID>Query_)\d+/g, number => String(Number(number) + context.queryOffset));
      const missingEnd = inHit ? HIT_END.join('') : '';
      inHit = false;
      return missingEnd + text;
    },
  };
}
