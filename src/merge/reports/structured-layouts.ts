// Formats 5 (XML), 15 (JSON) and 16 (XML2).
// Their text is escaped, so one line is enough to tell where a section begins.
import { type Layout, type Section, shiftQueryNumbers } from './layout.js';
import { shiftMessage, SPELLINGS } from './messages.js';

const XML_ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

export function escapeXml(text: string): string {
  return text.replace(/[&<>"']/g, character => XML_ENTITIES[character]!);
}

function rewriteElement(text: string, name: string, rewrite: (content: string) => string): string {
  return text.replace(new RegExp(`(?<=<${name}>)[^<]+`), rewrite);
}

function rewriteMember(text: string, name: string, rewrite: (content: string) => string): string {
  return text.replace(new RegExp(`(?<=^ *"${name}": ").*(?=",?$)`, 'm'), rewrite);
}

/** Sections that begin at fixed lines. `after` lists those that begin just after one. */
function sectionsAt(
  at: Record<string, Section>,
  after: Record<string, Section> = {},
): Layout['sectionOf'] {
  const starts = new Map(Object.entries(at));
  const follows = new Map(Object.entries(after));
  const markers = [...starts.keys(), ...follows.keys()];
  // Longer lines are not looked up, which saves hashing them.
  const maxLength = Math.max(...markers.map(line => line.length));
  return (line, section, previous) => {
    const started = line.length <= maxLength ? starts.get(line) : undefined;
    if (started) return started;
    const following = previous.length <= maxLength ? follows.get(previous) : undefined;
    return following ?? section;
  };
}

function numberAfter(pattern: RegExp): Layout['queryNumber'] {
  return head => {
    const number = pattern.exec(head)?.[1];
    return number === undefined ? undefined : Number(number);
  };
}

export const xmlLayout: Layout = {
  queryNumber: numberAfter(/<Iteration_query-ID>Query_(\d+)</),
  sectionOf: sectionsAt({
    '<Iteration>\n': 'head',
    '<Iteration_hits>\n': 'hits',
    '</Iteration_hits>\n': 'tail',
    '</BlastOutput_iterations>\n': 'epilog',
  }),
  relabel(text, section, { queryOffset, position, databaseName }) {
    if (section === 'prolog') {
      return rewriteElement(text, 'BlastOutput_db', () => escapeXml(databaseName));
    }
    if (section === 'tail') {
      return rewriteElement(text, 'Iteration_message', message =>
        shiftMessage(message, queryOffset, SPELLINGS.xml),
      );
    }
    const numbered = rewriteElement(text, 'Iteration_iter-num', () => String(position));
    return rewriteElement(numbered, 'Iteration_query-ID', id => shiftQueryNumbers(id, queryOffset));
  },
  isHit: line => line === '<Hit>\n',
  tailWithHits: tail =>
    tail
      .replace('  <Iteration_message>No hits found</Iteration_message>\n', '')
      .replace(' No hits found</', '</'),
};

const XML2_END = '</BlastXML2>\n';

// BLAST breaks off a query's report within a message that quotes a title which is not UTF-8.
export const xml2Layout: Layout = {
  // Newer versions of psiblast write "lcl|" before the ID, here and in JSON.
  queryNumber: numberAfter(/<query-id>(?:lcl\|)?Query_(\d+)</),
  splitLine(line) {
    const runTogether = line.length > XML2_END.length && line.endsWith(XML2_END);
    return runTogether ? [`${line.slice(0, -XML2_END.length)}\n`, XML2_END] : undefined;
  },
  sectionOf: sectionsAt(
    {
      '<BlastOutput2>\n': 'head',
      '              <hits>\n': 'hits',
      '              <hits></hits>\n': 'hits',
      '              <stat>\n': 'tail',
      [XML2_END]: 'epilog',
    },
    { '</BlastOutput2>\n': 'between' },
  ),
  separator: '\n',
  relabel(text, section, { queryOffset, databaseName }) {
    if (section === 'tail') {
      // After a report that is broken off, the line feed is the separator.
      const own = text.endsWith('</BlastOutput2>\n') ? text : text.replace(/\n+$/, '');
      return rewriteElement(own, 'message', message =>
        shiftMessage(message, queryOffset, SPELLINGS.xml),
      );
    }
    const named = rewriteElement(text, 'db', () => escapeXml(databaseName));
    return rewriteElement(named, 'query-id', id => shiftQueryNumbers(id, queryOffset));
  },
  isHit: line => line.endsWith('<Hit>\n'),
  tailWithHits: tail =>
    tail.replace(/ *<message>No hits found<\/message>\n/, '').replace(' No hits found</', '</'),
};

const jsonSections = sectionsAt({
  '          "hits": [\n': 'hits',
  '          "stat": {\n': 'tail',
  ',\n': 'between',
  ']\n': 'epilog',
});

export const jsonLayout: Layout = {
  queryNumber: numberAfter(/^ *"query_id": "(?:lcl\|)?Query_(\d+)"/m),
  sectionOf: (line, section, previous) =>
    line === '{\n' && previous !== '' ? 'head' : jsonSections(line, section, previous),
  separator: ',\n',
  relabel(text, section, { queryOffset, databaseName }) {
    if (section === 'tail') {
      return rewriteMember(text, 'message', message =>
        shiftMessage(message, queryOffset, SPELLINGS.json),
      );
    }
    const named = rewriteMember(text, 'db', () => JSON.stringify(databaseName).slice(1, -1));
    return rewriteMember(named, 'query_id', id => shiftQueryNumbers(id, queryOffset));
  },
  isHit: line => line === '            {\n',
  tailWithHits: tail =>
    tail.replace(/,\n *"message": "No hits found"/, '').replace(' No hits found"\n', '"\n'),
};
