import type { Block } from './block.js';

type BlockRows = Pick<Block, 'rowOffsets' | 'exits' | 'exitErrors' | 'low' | 'high'>;
type Listed = Pick<Block, 'targets' | 'probabilities'>;

/** A row is compared with the last one that had its hash, of this many. */
const SLOTS = 1024;

function hashOf({ rowOffsets, high }: BlockRows, { targets, probabilities }: Listed, row: number): number {
  let hash = Math.imul((high[row] * SLOTS) | 0, 0x9e3779b1);
  for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
    hash = Math.imul(hash + targets[t] + ((probabilities[t] * 2 ** 30) | 0), 0x9e3779b1);
  return (hash >>> 16) % SLOTS;
}

function areEqual(rows: BlockRows, { targets, probabilities }: Listed, a: number, b: number): boolean {
  const { rowOffsets, exits, exitErrors, low, high } = rows;
  const shift = rowOffsets[b] - rowOffsets[a];
  if (rowOffsets[b + 1] - rowOffsets[a + 1] !== shift) return false;
  if (low[a] !== low[b] || high[a] !== high[b]) return false;
  if (exits[a] !== exits[b] || exitErrors[a] !== exitErrors[b]) return false;
  for (let t = rowOffsets[a]; t < rowOffsets[a + 1]; t++) {
    if (targets[t] !== targets[t + shift] || probabilities[t] !== probabilities[t + shift]) return false;
  }
  return true;
}

/**
 * The members of a merged set often leave it by the same few rows. A proof covers every row within the error of a
 * block's numbers, so of rows with equal numbers one is enough. A repeat that is missed only costs time.
 */
export class Repeats {
  private readonly latest = new Uint32Array(SLOTS);

  /** Whether the row is known to equal an earlier one, from `first` on. */
  has(rows: BlockRows, listed: Listed, first: number, row: number): boolean {
    const slot = hashOf(rows, listed, row);
    const other = this.latest[slot];
    if (other >= first && other < row && areEqual(rows, listed, other, row)) return true;
    this.latest[slot] = row;
    return false;
  }
}
