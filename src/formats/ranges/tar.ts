// Finds the members of a tar by stepping from header to header. Tar libraries read every byte on the way.
import { refusal } from '../io/source.js';
import { bytesAt, type RandomFile } from './file.js';

const BLOCK = 512;
/** Where a header's fields begin and end. */
const FIELDS = {
  name: [0, 100],
  size: [124, 136],
  checksum: [148, 156],
  magic: [257, 263],
  prefix: [345, 500],
};
const TYPE_AT = 156;
/** A long name or a list of extended fields is never near this size. */
const LARGEST_EXTENSION = 2 ** 20;

const fieldOf = (header: Uint8Array, name: keyof typeof FIELDS) => header.subarray(...FIELDS[name]);
const textOf = (bytes: Uint8Array) => new TextDecoder().decode(bytes).split('\0', 1)[0];

/** Octal digits or, from 8 GiB on, GNU's base 256 behind a high bit. */
function numberOf(bytes: Uint8Array): number {
  if (bytes[0] === 0x80) return bytes.subarray(1).reduce((value, byte) => 256 * value + byte, 0);
  return parseInt(textOf(bytes).trim() || '0', 8);
}

/** The checksum counts its own field as spaces. */
function isSound(header: Uint8Array): boolean {
  const sum = (bytes: Uint8Array) => bytes.reduce((total, byte) => total + byte, 0);
  const checksum = fieldOf(header, 'checksum');
  return sum(header) - sum(checksum) + ' '.charCodeAt(0) * checksum.length === numberOf(checksum);
}

function nameOf(header: Uint8Array): string {
  // GNU's headers have another magic, and other things in the prefix's place.
  const prefix = textOf(fieldOf(header, 'magic')) === 'ustar' ? textOf(fieldOf(header, 'prefix')) : '';
  return `${prefix && `${prefix}/`}${textOf(fieldOf(header, 'name'))}`;
}

/** The regular files of an uncompressed tar, by name. */
export async function tarDirectory(file: RandomFile): Promise<Map<string, RandomFile>> {
  const members = new Map<string, RandomFile>();
  const damage = () => refusal(file.name, 'the tar archive is damaged or cut short');
  let extended: { path?: string; size?: string } = {};
  for (let at = 0; ;) {
    if (at + BLOCK > file.size) throw damage();
    const header = await bytesAt(file, at, BLOCK);
    if (header.every((byte) => byte === 0)) return members;
    const type = String.fromCharCode(header[TYPE_AT]);
    const extendsNext = type === 'x' || type === 'L';
    const size = extended.size && !extendsNext ? Number(extended.size) : numberOf(fieldOf(header, 'size'));
    const start = at + BLOCK;
    const most = extendsNext ? Math.min(LARGEST_EXTENSION, file.size - start) : file.size - start;
    if (!isSound(header) || !(Number.isInteger(size) && size >= 0 && size <= most)) throw damage();
    at = start + BLOCK * Math.ceil(size / BLOCK);
    if (extendsNext) {
      const text = textOf(await bytesAt(file, start, size));
      const records = [...text.matchAll(/^\d+ (path|size)=(.*)$/gm)].map(([, key, value]) => [key, value]);
      extended = { ...extended, ...(type === 'L' ? { path: text } : Object.fromEntries(records)) };
      continue;
    }
    const name = (extended.path ?? nameOf(header)).replace(/^\.?\//, '');
    extended = {};
    if (type !== '0' && type !== '\0') continue;
    members.set(name, {
      name: `${file.name}, ${name}`,
      size,
      read: (from, into) => file.read(start + from, into),
    });
  }
}
