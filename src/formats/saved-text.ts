import { encodingOf } from '../small-file.js';

function decode(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  const isInvalidUtf8 = encoding === 'utf-8' && text.includes('\ufffd');
  return isInvalidUtf8 ? bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '') : text;
}

/**
 * A small file's text, from any editor or spreadsheet: UTF-8, UTF-16 or else Windows' Latin, with
 * any line ends.
 */
export function decodeTextFile(bytes: Buffer): string {
  return decode(bytes)
    .replace(/\r\n?/g, '\n')
    .replace(/[\u200b\ufeff]/g, '')
    .replaceAll('\x1a', '');
}
