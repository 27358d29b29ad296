import type { FormulaModel } from '../../../model/formula.js';
import { INPUT_ERROR } from '../../../model/row-rules.js';
import { UNIT } from '../../../rounding.js';

/** The tables of shaders/formula/formula.wgsl that come before the user's, by the options that give them. */
export const OWN_TABLES = ['probabilities', 'rewards'];

/** The words of `Formula` before its array. */
const HEADER_WORDS = 10;
const RECORD = 6;
/** The relative error of one operation of shaders/common/wide.wgsl. */
const WIDE_ERROR = 2 ** -60;
/** Covers second-order terms, and the underflow that LEAST_ERROR_EXPONENT in formula/exact.wgsl allows for. */
const ERROR_MARGIN = 1 + 2 ** -20;

/** The high word of an f64 less this has the exponent of an f32. */
const EXPONENT_GAP = (1023 - 127) << 20;

/** The fields of `Formula` that depend on the device or on the survey. */
export interface Arrangement {
  blockShift: number;
  lineLength: number;
  tileDepth: number;
  rewardLimit: number;
}

/** The f64 with these two words. */
export function doubleOf(high: number, low = 0): number {
  return new Float64Array(Uint32Array.of(low, high).buffer)[0];
}

/** The bits of `Term.probability`: p̃ truncated to f32, or 0 below the normal numbers, which the exact pass allows for. */
function headOf(p: number): number {
  const [low, high] = new Uint32Array(Float64Array.of(p).buffer);
  return p < 2 ** -126 ? 0 : ((high - EXPONENT_GAP) << 3) | (low >>> 29);
}

/** What a sum over a row's events loses on the device, with the few operations before and after it. */
export function wideError({ distributions }: FormulaModel): number {
  return (distributions.longest + 4) * WIDE_ERROR;
}

/** Bounds the relative error of each p̃. */
export function probabilityError({ distributions, weights }: FormulaModel): number {
  // The discount as read, and its product. With weights, 1/μ, and under u for two products and the cut to 56 bits.
  return distributions.relativeError + INPUT_ERROR + (weights ? 3 : 1) * UNIT;
}

function errorExponent(model: FormulaModel): number {
  // Truncating the result to f64 costs 2u.
  const error = model.distributions.relativeError + wideError(model) + 2 * UNIT;
  return Math.ceil(Math.log2(error * ERROR_MARGIN));
}

/** Where each section begins, in words after the header. */
function sectionsOf({ tables, distributions, rewardTable, weights }: FormulaModel) {
  const lengths = Object.values(tables).map((table) => table.length);
  const events = RECORD * Math.ceil((2 * (OWN_TABLES.length + lengths.length)) / RECORD);
  const lists = events + RECORD * distributions.events.length;
  const rewards = lists + RECORD * distributions.sums.length;
  const rewardError = rewards + 2 * rewardTable.length;
  const weighting = rewardError + 2;
  const own = weighting + 4 * (weights?.length ?? 0);
  return { events, lists, rewards, rewardError, weighting, own, end: lengths.reduce((a, b) => a + b, own) };
}

export function tableBytes(model: FormulaModel): number {
  return 4 * (HEADER_WORDS + sectionsOf(model).end);
}

export function packHeader(model: FormulaModel, arrangement: Arrangement) {
  const { blockShift, lineLength, tileDepth, rewardLimit } = arrangement;
  const { rewardError, weighting } = sectionsOf(model);
  const shape = [model.stateCount, model.actionCount, blockShift, lineLength, tileDepth, rewardLimit];
  return Uint32Array.of(...shape, model.minimize ? 2 ** 31 : 0, errorExponent(model), rewardError, weighting);
}

/** The whole buffer of shaders/formula/formula.wgsl. */
export function packTables(model: FormulaModel, arrangement: Arrangement): Uint32Array<ArrayBuffer> {
  const { discount, rewardTable, weights } = model;
  const { offsets, events, probabilities, masses } = model.distributions;
  const at = sectionsOf(model);
  const packed = new Uint32Array(HEADER_WORDS + at.end);
  packed.set(packHeader(model, arrangement));
  const words = packed.subarray(HEADER_WORDS);
  const view = new DataView(packed.buffer, words.byteOffset);
  const setDouble = (place: number, value: number) => view.setFloat64(4 * place, value, true);

  words.set([at.lists, masses.length, at.rewards, rewardTable.length]);
  probabilities.forEach((p, index) => {
    const place = at.events + RECORD * index;
    words.set([events[index], headOf(discount * p)], place);
    setDouble(place + 2, discount * p);
    setDouble(place + 4, p);
  });
  masses.forEach((mass, index) => {
    const place = at.lists + RECORD * index;
    const firstTurn = at.events / RECORD;
    words.set(
      [firstTurn + offsets[index], firstTurn + offsets[index + 1], 0, Number(Number.isNaN(mass))],
      place,
    );
    view.setFloat32(4 * (place + 2), 1 - discount * mass, true);
    setDouble(place + 4, mass);
  });
  rewardTable.forEach((reward, index) => setDouble(at.rewards + 2 * index, reward));
  setDouble(at.rewardError, model.rewardError);
  weights?.forEach((mu, state) => {
    setDouble(at.weighting + 4 * state, mu);
    setDouble(at.weighting + 4 * state + 2, 1 / mu);
  });
  let place = at.own;
  Object.values(model.tables).forEach(({ buffer, byteOffset, length }, index) => {
    words.set([place, length], 2 * (OWN_TABLES.length + index));
    words.set(new Uint32Array(buffer, byteOffset, length), place);
    place += length;
  });
  return packed;
}
