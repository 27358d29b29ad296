// A shard's transitions. Rows of one shape share a record (wasm/records.ts), so a regular model takes next to no memory.
// Any other stays in the model's own arrays for as long as it can: fresh memory costs many passes over it. Those
// arrays are lent to the kernels a chunk at a time, through slots that stay in the cache.
import { platform } from '../../platform.js';
import { countIn, HEADER, recordBytes, rowArraysOf, slotLayout, STRIDE, type Chunks } from './layout.js';
import type { Kernel } from './module.js';
import type { Fields, Shard } from './shard.js';

/** Rows are kept on trial for this many chunks, and then for as long as their records take under this share. */
const TRIAL_CHUNKS = 8;
const SHARED_SIZE = 1 / 4;
/** Lending about doubles a pass, and keeping every row costs about as much as this many. */
const LENT_PASSES = 48;
/** A row that is picked out waits on memory as long as this many take to stream. */
const PICKING_COST = 25;

interface Slot {
  /** The fields of `Slot` in wasm/chunks.ts, after its status. */
  fields: Uint32Array;
  rowOffsets: Uint32Array;
  rowScales: Float64Array;
  targets: Uint32Array;
  probabilities: Float64Array;
}

export class ShardRows {
  /** Whether every row is kept. */
  isWhole = false;
  private readonly starts: number[];
  private readonly slots: Slot[];
  private readonly wanted: Uint8Array;
  /** Where each chunk's records begin, and where its next one goes. */
  private readonly bottoms: number[];
  private readonly tops: Uint32Array;
  private lentPasses = 0;

  constructor(
    readonly shard: Shard,
    chunks: Chunks,
  ) {
    const { system, span, layout, team } = shard;
    const { buffer } = team;
    const rowCount = countIn(system, 'row', span);
    const inSlot = slotLayout(chunks);
    this.starts = chunks.starts.filter((state) => state >= span.first && state <= span.last);
    this.slots = layout.slots.map((at, n) => {
      const fields = shard.words(HEADER.slots + n * STRIDE.slots + 4, 8);
      fields[7] = at + inSlot.scratch;
      return {
        fields,
        rowOffsets: shard.words(at, chunks.mostRows + 1),
        rowScales: new Float64Array(buffer, at + inSlot.rowScales, chunks.mostRows),
        targets: shard.words(at + inSlot.targets, chunks.mostTransitions),
        probabilities: new Float64Array(buffer, at + inSlot.probabilities, chunks.mostTransitions),
      };
    });
    this.wanted = new Uint8Array(buffer, layout.arrays.wanted, rowCount);
    this.bottoms = this.starts.map(
      (last) => layout.records + recordBytes(system, { first: span.first, last }),
    );
    this.tops = shard.words(layout.chunkTops, this.starts.length);
    this.tops.set(this.bottoms);
    if (!team.isNew) {
      shard.words(layout.arrays.rowRecords, 2 * rowCount).fill(0);
      shard.words(layout.table, 2 * layout.tableEntries).fill(0);
    }
    this.keepWhileShared();
  }

  /** The bytes of the records so far. */
  get keptBytes(): number {
    return this.tops.reduce((sum, top, chunk) => sum + top - this.bottoms[chunk], 0);
  }

  /** Keeps every row if memory allows, and says whether it did. */
  keepAll(): boolean {
    if (!this.isWhole && recordBytes(this.shard.system, this.shard.span) <= platform.freeMemory()) {
      this.lendChunks('keepAll', {}, 0, this.starts.length - 1, false);
      this.isWhole = true;
    }
    return this.isWhole;
  }

  /** Comes before a kernel that marks some rows as wanted. */
  clearWanted(): void {
    if (!this.isWhole) this.wanted.fill(0);
  }

  /** Runs a kernel that reads rows. `missing` counts those that it reads and that are not kept, if they are marked as wanted. */
  run(kernel: Kernel, fields: Fields, missing = Infinity): void {
    const picks = missing * PICKING_COST < this.wanted.length;
    if (!this.isWhole && !picks && ++this.lentPasses === LENT_PASSES) this.keepAll();
    if (this.isWhole || missing === 0) this.shard.run(kernel, fields);
    else this.lendChunks(kernel, fields, 0, this.starts.length - 1, picks);
  }

  private keepWhileShared(): void {
    const { bottoms } = this;
    const count = this.starts.length - 1;
    for (let done = 0; done < count;) {
      const next = Math.min(count, Math.max(TRIAL_CHUNKS, 2 * done));
      this.lendChunks('keepAll', {}, done, next, false);
      done = next;
      if (done < count && this.keptBytes > SHARED_SIZE * (bottoms[done] - bottoms[0])) return;
    }
    this.isWhole = true;
  }

  private lendChunks(kernel: Kernel, fields: Fields, from: number, to: number, picks: boolean): void {
    const { shard } = this;
    const { system, team } = shard;
    const { stateOffsets, rowOffsets, targets, probabilities } = system;
    const { rowScales } = rowArraysOf(system);
    shard.begin(kernel, fields);
    for (let chunk = from; chunk < to; chunk++) {
      const n = team.kernels.freeSlot();
      const slot = this.slots[n];
      const row = stateOffsets[this.starts[chunk]];
      const endRow = stateOffsets[this.starts[chunk + 1]];
      const first = rowOffsets[row];
      // An array of u32 goes one place on, where that makes it lie alike within 8 bytes.
      const offsetsAt = picks ? 0 : (rowOffsets.byteOffset + 4 * row) % 8;
      const targetsAt = picks ? 0 : (targets.byteOffset + 4 * first) % 8;
      if (picks) this.copyWanted(slot, row, endRow);
      else {
        shard.copy(rowOffsets, row, endRow + 1, slot.rowOffsets.byteOffset + offsetsAt);
        shard.copy(rowScales, row, endRow, slot.rowScales.byteOffset);
        shard.copy(targets, first, rowOffsets[endRow], slot.targets.byteOffset + targetsAt);
        shard.copy(probabilities, first, rowOffsets[endRow], slot.probabilities.byteOffset);
      }
      slot.fields[0] = chunk;
      slot.fields[1] = this.starts[chunk];
      slot.fields[2] = this.starts[chunk + 1];
      slot.fields[3] = slot.rowOffsets.byteOffset + offsetsAt - 4 * row;
      slot.fields[4] = slot.rowScales.byteOffset - 8 * row;
      slot.fields[5] = slot.targets.byteOffset + targetsAt - 4 * first;
      slot.fields[6] = slot.probabilities.byteOffset - 8 * first;
      team.kernels.lend(n);
    }
    team.kernels.drain();
  }

  /** Each wanted row goes where it would lie in the whole chunk. */
  private copyWanted(slot: Slot, firstRow: number, endRow: number): void {
    const { stateOffsets, rowOffsets, targets, probabilities } = this.shard.system;
    const { rowScales } = rowArraysOf(this.shard.system);
    const { wanted } = this;
    const shardRow = stateOffsets[this.shard.span.first];
    const firstTransition = rowOffsets[firstRow];
    for (let row = firstRow; row < endRow; row++) {
      if (!wanted[row - shardRow]) continue;
      const end = rowOffsets[row + 1];
      slot.rowOffsets[row - firstRow] = rowOffsets[row];
      slot.rowOffsets[row - firstRow + 1] = end;
      slot.rowScales[row - firstRow] = rowScales[row];
      for (let t = rowOffsets[row]; t < end; t++) {
        slot.targets[t - firstTransition] = targets[t];
        slot.probabilities[t - firstTransition] = probabilities[t];
      }
    }
  }
}
