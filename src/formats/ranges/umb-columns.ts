// Stretches of the arrays in a UMB archive.
import { evenOffsets } from '../grouping.js';
import { readWhole } from '../io/bytes.js';
import { refusal } from '../io/source.js';
import type { ValueType } from '../umb/index-file.js';
import { reals } from '../umb/members.js';
import { bytesAt, eachBatch, type RandomFile } from './file.js';

/** Entries `first` to `last - 1` of an array of `total`. */
export interface Stretch {
  first: number;
  last: number;
  total: number;
}

/** Little enough to be held beside the numbers that it becomes. */
const CHUNK_BYTES = 2 ** 20;

export class Columns {
  constructor(
    private readonly file: string,
    private readonly members: Map<string, RandomFile>,
  ) {}

  /** The member, if it is there, once it is seen to have the size that the index implies. */
  find(name: string, size?: number): RandomFile | undefined {
    const member = this.members.get(name);
    if (!member || member.size === (size ?? member.size)) return member;
    throw refusal(member.name, `it has ${member.size} bytes, but index.json implies ${size}`);
  }

  /** Visits 64-bit integers. One past 2⁵³ is rounded, and then too large for any use. */
  async eachInteger(
    member: RandomFile,
    first: number,
    last: number,
    visit: (value: number, n: number) => void,
  ) {
    await eachBatch(member, { at: 8 * first, count: last - first, size: 8 }, (view, length, done) => {
      for (let i = 0; i < length; i++)
        visit(view.getUint32(8 * i, true) + 2 ** 32 * view.getInt32(8 * i + 4, true), done + i);
    });
  }

  /** What a stretch owns of the `total` entries of the next level. Without the member each entry owns one. */
  async owned(name: string, owners: Stretch, total: number): Promise<Stretch> {
    const member = this.find(name, 8 * (owners.total + 1));
    if (!member && owners.total !== total)
      throw refusal(`${this.file}, ${name}`, 'it is missing, so the archive may be cut short');
    const ends = [owners.first, owners.last];
    for (const [n, at] of member ? ends.entries() : []) {
      await this.eachInteger(member!, at, at + 1, (offset) => (ends[n] = offset));
      if (ends[n] !== (at === 0 ? 0 : at === owners.total ? total : ends[n]))
        throw this.disorder(name, total);
    }
    if (!(ends[0] >= 0 && ends[0] <= ends[1] && ends[1] <= total)) throw this.disorder(name, total);
    return { first: ends[0], last: ends[1], total };
  }

  /** The offsets behind `owned`, counted from the start of what is owned. */
  async offsets(name: string, { first, last }: Stretch, owned: Stretch): Promise<Uint32Array> {
    const member = this.find(name);
    if (!member) return evenOffsets(last - first, 1);
    const offsets = new Uint32Array(last - first + 1);
    let before = owned.first;
    await this.eachInteger(member, first, last + 1, (offset, n) => {
      if (offset < before || offset > owned.last) throw this.disorder(name, owned.total);
      offsets[n] = (before = offset) - owned.first;
    });
    return offsets;
  }

  async reals(
    name: string,
    type: ValueType,
    { first, last, total }: Stretch,
  ): Promise<Float64Array | undefined> {
    const width = reals(this.file, type, 1).size!;
    const member = this.find(name, width * total);
    if (!member) return undefined;
    async function* chunks(from: RandomFile) {
      for (let at = width * first; at < width * last; at += CHUNK_BYTES)
        yield await bytesAt(from, at, Math.min(CHUNK_BYTES, width * last - at));
    }
    const { decode } = reals(this.file, type, last - first);
    return readWhole(member.name, chunks(member), (reader) => decode(reader, width * (last - first)));
  }

  async words(name: string, { first, last, total }: Stretch): Promise<Uint32Array | undefined> {
    const member = this.find(name, 4 * total);
    return member && new Uint32Array((await bytesAt(member, 4 * first, 4 * (last - first))).buffer);
  }

  /** The set bits of a stretch, counted from its start. */
  async bits(name: string, { first, last, total }: Stretch): Promise<Uint32Array | undefined> {
    const member = this.find(name, 8 * Math.ceil(total / 64));
    if (!member) return undefined;
    const from = Math.floor(first / 8);
    const bytes = await bytesAt(member, from, Math.ceil(last / 8) - from);
    const skipped = first % 8;
    const set: number[] = [];
    for (let bit = skipped; bit < skipped + last - first; bit++)
      if ((bytes[bit >>> 3] >> (bit & 7)) & 1) set.push(bit - skipped);
    return Uint32Array.from(set);
  }

  /** Looks up a folder's strings, if it has any. Only those from the least to the greatest of the codes are read. */
  async strings(
    folder: string,
    codes: Uint32Array | Float64Array,
  ): Promise<((code: number) => string | undefined) | undefined> {
    const mapping = this.find(`${folder}/string-mapping.bin`);
    if (!mapping) return undefined;
    const text = this.find(`${folder}/strings.bin`);
    let [least, most] = [Infinity, -Infinity];
    for (const code of codes) {
      if (code < 0 || 8 * (code + 2) > mapping.size) continue;
      least = Math.min(least, code);
      most = Math.max(most, code);
    }
    if (least > most) return () => undefined;
    const offsets: number[] = [];
    await this.eachInteger(mapping, least, most + 2, (offset) => {
      if (offset < (offsets.at(-1) ?? 0) || offset > (text?.size ?? 0))
        throw refusal(mapping.name, 'it does not fit strings.bin');
      offsets.push(offset);
    });
    const all = text ? await bytesAt(text, offsets[0], offsets.at(-1)! - offsets[0]) : new Uint8Array(0);
    const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
    const strings = offsets
      .slice(1)
      .map((end, n) => decoder.decode(all.subarray(offsets[n] - offsets[0], end - offsets[0])));
    return (code) => strings[code - least];
  }

  private disorder(name: string, total: number) {
    return refusal(`${this.file}, ${name}`, `its offsets must ascend from 0 to ${total}`);
  }
}
