import { createHash } from 'node:crypto';
import { statesWhere } from '../model/expression.js';
import type { FormulaModel, Model } from '../node/index.js';
import type { Flags } from './flags.js';

/** Node hashes and writes less than 2 GiB a call. */
const PIECE_BYTES = 2 ** 30;

export function* piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let at = 0; at < byteLength; at += PIECE_BYTES) {
    yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at));
  }
}

export function sha256(parts: ArrayBufferView[]): Buffer {
  const hash = createHash('sha256');
  for (const piece of parts.flatMap((part) => [...piecesOf(part)])) hash.update(piece);
  return hash.digest();
}

/** A family is known by its name and size, which its stored form and its formula share. */
function numbersOf(model: Model | FormulaModel, family = '') {
  if (family || model.kind === 'formula') return [Buffer.from(family), Float64Array.of(model.stateCount)];
  const { stateOffsets, rowOffsets, targets, probabilities, rewards } = model;
  return [stateOffsets, rowOffsets, targets, probabilities, rewards];
}

/**
 * A digest of all that decides the values: the model's numbers and the question. Names, weights, tolerances, backend
 * and method do not, so a solve may resume with others. Saved checkpoints depend on every detail of this.
 */
export function fingerprint(
  model: Model | FormulaModel,
  { family, reach, avoid, until, average }: Flags,
): Buffer {
  const sets = [reach, avoid, until].map((set) =>
    set === undefined ? new Uint8Array() : statesWhere(model, set),
  );
  const arrays = [...numbersOf(model, family), ...sets];
  const fades = model.kind === 'stored' && model.rowMasses;
  const settings = [model.discount, ...[model.minimize, average, fades].map((setting) => (setting ? 1 : 0))];
  return sha256([Float64Array.of(...settings, ...arrays.map(({ length }) => length)), ...arrays]);
}
