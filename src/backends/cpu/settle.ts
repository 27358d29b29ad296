import type { Settling } from '../multilevel.js';
import { VALUES } from './layout.js';
import type { Machine } from './machine.js';
import type { Fields } from './shard.js';

// The sizes of wasm/settle.ts: a segment's states, and the bytes of its records.
const SEGMENT_STATES = 16;
const BYTES = { area: 20, segment: 24, link: 12 };
/** With more readers than this to a segment, one move makes so many due that plain sweeps are better. */
const MOST_READERS = 16;

/** For a system in one memory. */
export class CpuSettling implements Settling {
  /** The address of the parts' areas, or 0 if the model does not allow settling. */
  private areas?: number;
  private fields: Fields = {};

  constructor(
    private readonly machine: Machine,
    private readonly search: { readonly unit: number },
  ) {}

  begin(vector: number, swept: number, least: number): boolean {
    const [shard] = this.machine.shards;
    if (!(this.areas ??= this.link())) return false;
    this.machine.touch(vector, swept);
    const [to, a, b] = [vector, swept, VALUES].map((n) => shard.vectorPointer(n));
    this.fields = { to, a, b, c: this.areas, x: 1 / this.search.unit, y: least };
    // Like other parts' states, ghosts are read from `swept`.
    this.machine.placeGhosts(shard, vector, a);
    shard.run('beginSettling', this.fields);
    return true;
  }

  async advance(sweeps: number): Promise<{ sweeps: number; isOver: boolean }> {
    const { machine } = this;
    await machine.breathe();
    machine.shards[0].run('settle', { ...this.fields, z: sweeps });
    return { sweeps: machine.sum(0) / machine.system.stateCount, isOver: !machine.sum(0) || !machine.sum(1) };
  }

  private link(): number {
    const [rows] = this.machine.rows;
    const { shard } = rows;
    const { top, partCount } = shard;
    const areas = shard.take(BYTES.area * partCount);
    const fields = Array.from({ length: partCount }, (_, part) => {
      const { first, last } = shard.spanOf(part);
      const count = Math.ceil((last - first) / SEGMENT_STATES);
      const linkBytes = BYTES.link * MOST_READERS * count;
      const [segments, heap, links] = [BYTES.segment * count, 4 * count, linkBytes].map((bytes) =>
        shard.take(bytes),
      );
      return [segments, heap, links, links + linkBytes, 0];
    }).flat();
    if (!shard.isOverdrawn && rows.keepAll()) {
      shard.words(areas, fields.length).set(fields);
      shard.run('linkSegments', { c: areas });
      if (!this.machine.sum(0)) return areas;
    }
    shard.top = top;
    return 0;
  }
}
