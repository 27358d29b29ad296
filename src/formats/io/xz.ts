// The library knows neither SHA-256 checks nor what follows a first stream. So the container is walked here, and each
// block is handed to it as a stream of its own.
import xz from 'xz-decompress';
import { ByteReader } from './bytes.js';
import { refusal } from './source.js';
import { decodeWith, iterate, type Chunks } from './streams.js';

const MAGIC = '\xfd7zXZ\0';
const DAMAGE = 'the xz data is damaged or cut short';
const NO_CHECK = 0;
const SHA_256 = 10;
/** The bytes of each kind of check: none, CRC-32, CRC-64 and SHA-256. */
const CHECK_SIZES: Record<number, number> = { [NO_CHECK]: 0, 1: 4, 4: 8, [SHA_256]: 32 };

/** A block as the index lists it: its size without padding, and the size of its data. */
type BlockSizes = [stored: number, plain: number];

const littleEndian = (value: number) => [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);
const padding = (length: number): number[] => Array(-length & 3).fill(0);
const codes = (text: string) => [...text].map((char) => char.charCodeAt(0));
const areEqual = (a: Uint8Array, b: Uint8Array) => a.every((byte, i) => byte === b[i]);

/** Only for headers and indexes, which are short. */
function crc32(bytes: number[]): number[] {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return littleEndian(~crc);
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

function opening(check: number): Uint8Array {
  return Uint8Array.from([...codes(MAGIC), 0, check, ...crc32([0, check])]);
}

/** The index and the footer, which the blocks determine to the last byte. */
function closing(check: number, blocks: BlockSizes[]): Uint8Array {
  const records = [0, ...varint(blocks.length), ...blocks.flat().flatMap(varint)];
  const index = [...records, ...padding(records.length)];
  const footer = [...littleEndian(index.length / 4), 0, check];
  return Uint8Array.from([...index, ...crc32(index), ...crc32(footer), ...footer, ...codes('YZ')]);
}

/** Passes on a block's header and its LZMA2 chunks, and adds up their sizes. */
async function* blockBytes(reader: XzReader, first: number, sizes: BlockSizes): Chunks {
  const start = reader.position - 1;
  yield Uint8Array.of(first, ...(await reader.take(4 * first + 3)));
  for (let control; (control = (await reader.take(1))[0]);) {
    const isPacked = control >= 0x80;
    const fields = await reader.take(isPacked ? (control >= 0xc0 ? 5 : 4) : 2);
    const size = (at: number) => 256 * fields[at] + fields[at + 1] + 1;
    sizes[1] += size(0) + (isPacked ? (control & 0x1f) << 16 : 0);
    yield Uint8Array.of(control, ...fields);
    yield await reader.take(size(isPacked ? 2 : 0));
  }
  sizes[0] = reader.position - start;
  yield Uint8Array.of(0, ...(await reader.take(padding(sizes[0]).length)));
}

async function* inflateBlock(reader: XzReader, first: number, check: number, sizes: BlockSizes): Chunks {
  const hash = check === SHA_256 ? (await import('@noble/hashes/sha2.js')).sha256.create() : undefined;
  const passed = hash ? NO_CHECK : check;
  async function* alone(): Chunks {
    yield opening(passed);
    yield* blockBytes(reader, first, sizes);
    if (passed !== NO_CHECK) yield await reader.take(CHECK_SIZES[passed]);
    yield closing(passed, [[sizes[0] + CHECK_SIZES[passed], sizes[1]]]);
  }
  const decode = (stream: ReadableStream<Uint8Array>) => iterate(new xz.XzReadableStream(stream));
  for await (const chunk of decodeWith(alone(), decode, (cause) => refusal(reader.place, DAMAGE, cause))) {
    hash?.update(chunk);
    yield chunk;
  }
  if (hash && !areEqual(hash.digest(), await reader.take(CHECK_SIZES[check]))) reader.fail();
  sizes[0] += CHECK_SIZES[check];
}

async function* inflateStream(reader: XzReader, start: Uint8Array): Chunks {
  const header = Uint8Array.of(...start, ...(await reader.take(8)));
  const check = header[MAGIC.length + 1];
  if (!(check in CHECK_SIZES) || !areEqual(header, opening(check))) reader.fail();
  const blocks: BlockSizes[] = [];
  for (let first; (first = (await reader.take(1))[0]);) {
    blocks.push([0, 0]);
    yield* inflateBlock(reader, first, check, blocks.at(-1)!);
  }
  const rest = closing(check, blocks).subarray(1);
  if (!areEqual(rest, await reader.take(rest.length))) reader.fail();
}

class XzReader extends ByteReader {
  override fail(): never {
    return super.fail(DAMAGE);
  }
}

/** The data of all streams. Zeros may follow any of them, four at a time. */
export async function* inflate(name: string, chunks: Chunks): Chunks {
  const reader = new XzReader(name, chunks);
  try {
    while (!(await reader.atEnd())) {
      const start = await reader.take(4);
      if (start.some(Boolean)) yield* inflateStream(reader, start);
    }
  } finally {
    await reader.close();
  }
}
