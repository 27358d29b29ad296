import { MAX_COUNT } from '../content.js';
import { hasMagic, refusal, type Source, type Start } from './source.js';
import { CHUNK_SIZE, concat } from './streams.js';

/** What Windows and its spreadsheets write in Western languages. It gives every byte a meaning. */
const FALLBACK_ENCODING = 'windows-1252';
/** Room for a row of two million successors on one line. */
const LONGEST_LINE = 2 ** 26;
/** Half of the longest string that engines make. */
const LONGEST_TEXT = 2 ** 28;
/** UTF-8 spends at most this many bytes after a character's first. */
const MOST_CONTINUATIONS = 3;

/** The encoding that the bytes themselves show: by a byte-order mark, or by the zero halves of ASCII in UTF-16. */
function markedEncoding(head: Uint8Array): string | undefined {
  if (hasMagic(head, '\xef\xbb\xbf')) return 'utf-8';
  if (hasMagic(head, '\xff\xfe')) return 'utf-16le';
  if (hasMagic(head, '\xfe\xff')) return 'utf-16be';
  const zeros = [0, 0];
  for (let i = 0; i < head.length; i++) if (!head[i]) zeros[i % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) <= head.length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function withPlainNewlines(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

/** The start of a file as text, good enough to recognise it by. */
export function headText({ head, encoding }: Start): string {
  return withPlainNewlines(new TextDecoder(markedEncoding(head) ?? encoding).decode(head));
}

/** Where the last character that may be incomplete begins. */
function wholeCharacters(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= bytes.length - MOST_CONTINUATIONS && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

/** Turns chunks into text; called without one, it flushes. It throws a TypeError on bytes that it cannot decode. */
type Decode = (chunk?: Uint8Array) => string;

function decoderFor(encoding: string): Decode {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

/** Western words have few accents in a row. Other scripts have many, and damaged UTF-8 has these pairs. */
const NOT_WESTERN = /\P{ASCII}{3}|[ÂÃ]\P{ASCII}/u;

function westernDecoder(): Decode {
  const decode = decoderFor(FALLBACK_ENCODING);
  return (chunk) => {
    const text = decode(chunk);
    if (NOT_WESTERN.test(text)) throw new TypeError(`The text does not look like ${FALLBACK_ENCODING}.`);
    return text;
  };
}

/** UTF-8, cut at characters by hand because Node's streaming mode is several times slower. */
function utf8Decoder(onLegacy: () => void): Decode {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let rest: Uint8Array = new Uint8Array(0);
  let onlyAscii = true;
  let legacy: Decode | undefined;
  return (chunk) => {
    if (legacy) return legacy(chunk);
    const bytes = chunk ? concat(rest, chunk) : rest;
    const end = chunk ? wholeCharacters(bytes) : bytes.length;
    rest = bytes.subarray(end);
    try {
      const text = decoder.decode(bytes.subarray(0, end));
      onlyAscii &&= text.length === end;
      // Files that were joined have a byte-order mark at each joint.
      return text.length === end ? text : text.replaceAll('\ufeff', '');
    } catch (error) {
      if (!onlyAscii) throw error;
      onLegacy();
      legacy = westernDecoder();
      return legacy(bytes);
    }
  };
}

/** A file's text in pieces that end anywhere, with every line ending in "\n" alone. */
export async function* textPieces(source: Source, notices: string[]): AsyncGenerator<string> {
  const encoding = markedEncoding(source.head) ?? source.encoding;
  const guessed = `${source.name} is not UTF-8, so it was read as ${FALLBACK_ENCODING}. If names look wrong, give --encoding.`;
  const decode = encoding ? decoderFor(encoding) : utf8Decoder(() => notices.push(guessed));
  let afterReturn = false;
  const piece = (chunk?: Uint8Array): string => {
    let text: string;
    try {
      text = decode(chunk);
    } catch (cause) {
      const problem = `it is not valid ${encoding ?? 'utf-8'} throughout; name its encoding, as in --encoding windows-1251, gbk or shift_jis`;
      throw refusal(source.name, problem, cause);
    }
    const skip = afterReturn && text.startsWith('\n');
    if (text) afterReturn = text.endsWith('\r');
    return withPlainNewlines(skip ? text.slice(1) : text);
  };
  for await (const chunk of source.chunks()) {
    for (let at = 0; at < chunk.length; at += CHUNK_SIZE) yield piece(chunk.subarray(at, at + CHUNK_SIZE));
  }
  yield piece();
}

/** A file's text in blocks of whole lines. Each block ends in "\n". */
export async function* lineBlocks(
  source: Source,
  notices: string[],
  longest = LONGEST_LINE,
): AsyncGenerator<string> {
  let rest = '';
  for await (const piece of textPieces(source, notices)) {
    const end = piece.lastIndexOf('\n') + 1;
    if (end) {
      // Unlike +, join makes a flat string, which is faster to index.
      yield [rest, piece.slice(0, end)].join('');
      rest = '';
    }
    rest += piece.slice(end);
    if (rest.length > longest) {
      throw refusal(source.name, `a line is longer than the limit of ${longest} characters`);
    }
  }
  // DOS editors end a file with Ctrl-Z.
  if (rest.endsWith('\x1a')) rest = rest.slice(0, -1);
  if (rest) yield `${rest}\n`;
}

/** All of a file's text, for a format that cannot be read in pieces. */
export async function wholeText(source: Source, notices: string[]): Promise<string> {
  let text = '';
  for await (const piece of textPieces(source, notices)) {
    if (text.length + piece.length > LONGEST_TEXT)
      throw refusal(source.name, `it is longer than the limit of ${LONGEST_TEXT} characters`);
    text += piece;
  }
  return text;
}

export function countLines(text: string): number {
  let count = 0;
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) === 0x0a) count++;
  return count;
}

/** A copy that does not keep alive the block which the text was sliced from. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}

/** No line of a transition is shorter. */
const SHORTEST_LINE = 6;
/** Room for lines that get shorter further down. Memory that is never written costs nothing. */
const ESTIMATE_MARGIN = 1.25;

/** A guess at the number of lines, from the first ones. Arrays that start at this length are never copied. */
export function expectedLines(source: Source): number | undefined {
  const { size, head } = source;
  if (size === undefined || size <= head.length) return undefined;
  const lines = (headText(source).match(/^.*\d/gm) ?? []).length + 1;
  return Math.ceil(Math.min((ESTIMATE_MARGIN * lines * size) / head.length, size / SHORTEST_LINE, MAX_COUNT));
}
