import { allocateFor, type ModelSize } from '../../../model/builders/capacity.js';
import type { FormulaModel } from '../../../model/formula.js';
import type { Model } from '../../../model/model.js';
import { sumError, sumRange } from '../../../rounding.js';
import { gpuFor, type GpuChoice } from '../adapters.js';
import { groupsOf } from '../batch.js';
import { Machine } from '../machine.js';
import { LANES, profileOf, requireRoom } from '../profile.js';
import { DOWNLOAD_BYTES } from '../queue.js';
import { fickleFormula } from '../record.js';
import { NONE, requireTableRoom, stateWork, surveyFormula } from './survey.js';
import { checkCode, rowText } from './text.js';

/** The words of a row in shaders/formula/expand.wgsl before its successors. */
const ROW_HEAD = 4;
/** The error word of a reward that is exactly 0. */
const NO_ERROR = 1;

/** Collects the rows that shaders/formula/expand.wgsl writes. An action that is not allowed keeps its place, forbidden. */
class Collector {
  private readonly arrays;
  private readonly rewardWords: Uint32Array;
  private readonly errorWords: Uint32Array;
  private state = 0;
  private row = 0;
  private next = 0;

  constructor(
    private readonly model: FormulaModel,
    size: ModelSize,
  ) {
    this.arrays = allocateFor(size, () => ({
      stateOffsets: new Uint32Array(size.states + 1),
      rowOffsets: new Uint32Array(size.rows + 1),
      targets: new Uint32Array(size.transitions),
      probabilities: new Float64Array(size.transitions),
      rewards: new Float64Array(size.rows),
      rewardErrors: new Float64Array(size.rows),
      rowScales: new Float64Array(size.rows),
      rowMasses: model.distributions.masses.some((mass) => mass < 1)
        ? new Float64Array(size.rows)
        : undefined,
    }));
    this.rewardWords = new Uint32Array(this.arrays.rewards.buffer);
    this.errorWords = new Uint32Array(this.arrays.rewardErrors.buffer);
  }

  addState(words: Uint32Array, first: number, rowWords: number): void {
    const end = first + this.model.actionCount * rowWords;
    let allowed = first;
    while (allowed < end && words[allowed] === NONE) allowed += rowWords;
    if (allowed < end) for (let place = first; place < end; place += rowWords) this.addRow(words, place);
    this.arrays.stateOffsets[++this.state] = this.row;
  }

  finish(): Model<number, number> {
    const { discount, minimize, weights, notices, distributions } = this.model;
    const { arrays, row, next } = this;
    return {
      kind: 'stored',
      stateCount: this.state,
      stateOffsets: arrays.stateOffsets,
      rowOffsets: arrays.rowOffsets.subarray(0, row + 1),
      targets: arrays.targets.subarray(0, next),
      probabilities: arrays.probabilities.subarray(0, next),
      rewards: arrays.rewards.subarray(0, row),
      rewardErrors: arrays.rewardErrors.subarray(0, row),
      rowScales: arrays.rowScales.subarray(0, row),
      rowMasses: arrays.rowMasses?.subarray(0, row),
      // Neighbouring events with one successor were added up.
      relativeError: distributions.relativeError + sumError(distributions.longest),
      discount,
      minimize,
      weights,
      notices,
    };
  }

  private addRow(words: Uint32Array, place: number): void {
    const { rewards, rowScales, rowMasses, rowOffsets } = this.arrays;
    const list = words[place];
    const row = this.row++;
    if (list === NONE) rewards[row] = this.model.minimize ? Infinity : -Infinity;
    else {
      this.rewardWords[2 * row] = words[place + 1];
      this.rewardWords[2 * row + 1] = words[place + 2];
      if (words[place + 3] !== NO_ERROR) this.errorWords[2 * row + 1] = words[place + 3];
      rowScales[row] = 1;
      this.addTransitions(words, place + ROW_HEAD, list);
    }
    if (rowMasses) rowMasses[row] = list === NONE ? 1 : this.model.distributions.masses[list];
    rowOffsets[row + 1] = this.next;
  }

  private addTransitions(words: Uint32Array, place: number, list: number): void {
    const { offsets, probabilities } = this.model.distributions;
    const shift = place - offsets[list];
    for (let from = offsets[list], to = from + 1; from < offsets[list + 1]; to++) {
      if (to < offsets[list + 1] && words[shift + to] === words[shift + from]) continue;
      this.arrays.targets[this.next] = words[shift + from];
      this.arrays.probabilities[this.next++] = sumRange(probabilities, from, to);
      from = to;
    }
    if (this.next > this.arrays.targets.length) throw fickleFormula();
  }
}

export interface ExpandOptions extends GpuChoice {
  /** Only the states `first` to `last - 1`. Their targets and the weights stay those of the whole model. */
  range?: { first: number; last: number };
  /** Called now and then. It may throw, to give up. */
  checkLimits?: () => void;
}

/**
 * The stored form of a formula model. `accepts` sees first the least size that it could have, and then, once the
 * model is validated, the most. It may decline either, or throw.
 */
export async function expandFormula(
  model: FormulaModel,
  accepts: (size: ModelSize) => boolean,
  { range = { first: 0, last: model.stateCount }, checkLimits, ...choice }: ExpandOptions = {},
): Promise<Model<number, number> | undefined> {
  const { actionCount } = model;
  const states = range.last - range.first;
  const rows = states * actionCount;
  if (!accepts({ states, rows, transitions: 0 })) return undefined;
  const gpu = await gpuFor(choice);
  const profile = profileOf(gpu.device);
  // Kernels do whole workgroups.
  const start = range.first - (range.first % LANES);
  const end = Math.min(model.stateCount, LANES * Math.ceil(range.last / LANES));
  // The stored form keeps rewards as the user gave them, and is scaled when it is solved.
  const unscaled = { ...model, weights: undefined, minimize: false };
  requireRoom(`One vector over ${states} states`, 4 * (end - start), profile.bindingBytes);
  requireTableRoom(unscaled, profile);
  await checkCode(gpu, model);

  const rowWords = ROW_HEAD + model.distributions.longest;
  const stateWords = actionCount * rowWords;
  const chunk = Math.min(end - start, LANES * Math.ceil(DOWNLOAD_BYTES / (4 * LANES * stateWords)));
  // The second machine's vectors are as long as a chunk, so that its downloads are checked like any other.
  const [surveyor, writer] = [
    new Machine(gpu, profile, end - start),
    new Machine(gpu, profile, chunk * stateWords),
  ];
  surveyor.queue.checkLimits = writer.queue.checkLimits = checkLimits;
  try {
    const { formula, findings } = await surveyFormula(unscaled, surveyor, start);
    const size = { states, rows, transitions: states * findings.transitions };
    if (!accepts(size)) return undefined;
    const collector = new Collector(model, size);
    const [text, bindings] = [rowText(unscaled, 'exact'), { formula, rows: writer.policy }];
    for (let firstState = start; firstState < end; firstState += chunk) {
      const count = Math.min(chunk, end - firstState);
      const groups = groupsOf(firstState / LANES, count, stateWork(model));
      writer.overRows({ kernel: 'expand', args: { firstState, rowWords } }, [{ text, bindings, groups }]);
      const [words] = await writer.download(bindings.rows);
      const last = Math.min(range.last, firstState + count);
      for (let state = Math.max(range.first, firstState); state < last; state++) {
        collector.addState(words, (state - firstState) * stateWords, rowWords);
      }
    }
    return collector.finish();
  } finally {
    surveyor.buffers.dispose();
    writer.buffers.dispose();
  }
}
