// Models as hmmbuild writes them: each runs from a line "HMMER3/..." to a line "//".
import { LineReader } from '../../../../formats/line-reader.js';
import { DamagedModel, type InputRecord } from './input-record.js';

export const TEXT_MODEL_START = 'HMMER3/';
const SPACE = 32;

interface Line {
  text: string;
  offset: number;
  number: number;
}

/** The lines that are not indented, and so hold no probabilities. Then "" at the file's end. */
function* keywordLines(path: string, from: number): Generator<Line> {
  const reader = new LineReader(path, 2 ** 20, from);
  let offset = from;
  let number = 0;
  for (;;) {
    const feed = reader.findLineEnd();
    const { buffer, start } = reader;
    const end = feed === -1 ? reader.end : feed + 1;
    if (end === start) break;
    number++;
    if (buffer[start] !== SPACE) {
      yield { text: buffer.toString('latin1', start, end), offset, number };
    }
    offset += end - start;
    reader.start = end;
  }
  yield { text: '', offset, number };
}

export function* textModels(path: string, from: number): Generator<InputRecord> {
  let model: InputRecord | undefined;
  let isClosed = true;
  for (const { text, offset, number } of keywordLines(path, from)) {
    const [keyword = '', value] = text.split(/[ \t\r\n]+/, 2);
    if (text === '' || keyword.startsWith(TEXT_MODEL_START)) {
      if (!isClosed) throw new DamagedModel(`line ${number}: a model ends without its "//"`);
      // Blank lines and comments after a model stay with it.
      if (model) yield { ...model, end: offset };
      model = { offset, end: offset, letters: 0, kinds: 0 };
      isClosed = false;
    } else if (!model || isClosed) {
      const isIgnored = keyword === '' || keyword.startsWith('#');
      if (!isIgnored) throw new DamagedModel(`line ${number}: expected the start of a model`);
    } else if (keyword === 'NAME') {
      model.name = value;
    } else if (keyword === 'LENG') {
      model.letters = /^\d{1,6}$/.test(value ?? '') ? Number(value) : 0;
    } else if (keyword === '//') {
      const isComplete = model.name && model.letters > 0;
      if (!isComplete) throw new DamagedModel(`line ${number}: a model lacks its NAME or LENG`);
      isClosed = true;
    }
  }
}
