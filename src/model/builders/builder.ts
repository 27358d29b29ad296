import { checkKeys, show, toFloats, toIndices } from '../../check.js';
import { InputError } from '../../errors.js';
import { createModel, type ModelSettings } from '../create.js';
import type { Annotations, Model, Name } from '../model.js';
import { allocateFor, checkCapacity, checkCount, type ModelSize } from './capacity.js';
import {
  COMMON_KEYS,
  commonSettings,
  EXTRA_KEYS,
  needNumber,
  readDetails,
  withNotices,
  type CommonSettings,
} from './given.js';
import {
  DETAIL_DEFAULTS,
  RowList,
  type DetailArray,
  type RowArrays,
  type TransitionDetails,
} from './row-list.js';

/** The options of `createModelBuilder`. */
export interface BuilderOptions extends CommonSettings {
  /** The most that will be added. With it the arrays are allocated once, and what cannot fit is refused at once. */
  size?: ModelSize;
}

/** Takes a model in the order of its states, which are numbered from 0. Targets may be states yet to come. */
export interface ModelBuilder {
  /** Begins the next state. It is terminal unless actions follow. */
  addState(): void;
  /** Begins the next action of the current state. */
  addAction(reward: number): void;
  /** Adds a transition to the current action. */
  addTransition(target: number, probability: number, details?: TransitionDetails): void;
  /**
   * Adds whole states, as the arrays of `createModel`. Offsets start at 0 in each block, targets count in the whole
   * model, and durations are per transition. The arrays are copied, so they can be filled again.
   */
  addBlock(block: RowArrays): void;
  /** Validates the model and returns it, with these weights and names. This ends the builder's life. */
  finish<State = Name, Action = Name>(
    extras?: Annotations<State, Action> & Pick<ModelSettings, 'weights'>,
  ): Model<State, Action>;
}

const SIZE_KEYS = ['states', 'rows', 'transitions'] as const;
const DETAIL_ARRAYS = Object.keys(DETAIL_DEFAULTS) as DetailArray[];
const BLOCK_KEYS = ['stateOffsets', 'rowOffsets', 'targets', 'probabilities', 'rewards', ...DETAIL_ARRAYS];

/** A block's offsets without the last. Only their ends are checked here, as joining blocks would hide those. */
function startsOf(name: string, given: ArrayLike<number>, total: number): Uint32Array {
  const offsets = toIndices(name, given);
  if (offsets[0] !== 0 || offsets.at(-1) !== total) {
    throw new InputError(
      `This block's ${name} must run from 0 to ${total}, found ${offsets[0]} to ${offsets.at(-1)}.`,
    );
  }
  return offsets.subarray(0, -1);
}

class Builder implements ModelBuilder {
  private readonly settings: CommonSettings;
  private readonly room: ModelSize;
  private readonly rows: RowList;
  private open: 'nothing' | 'state' | 'action' | 'finished' = 'nothing';

  constructor(settings: CommonSettings, size?: ModelSize) {
    this.settings = settings;
    this.room = size ? { ...size } : { states: Infinity, rows: Infinity, transitions: Infinity };
    this.rows = size ? allocateFor(size, () => new RowList({ ...size })) : new RowList();
  }

  addState(): void {
    this.checkRoom('states', this.rows.stateOffsets.length + 1);
    this.rows.addState();
    this.open = 'state';
  }

  addAction(reward: number): void {
    this.checkRoom('rows', this.rows.rewards.length + 1);
    if (this.open === 'nothing') throw new InputError('addAction must follow addState.');
    this.rows.addRow(needNumber('A reward', reward));
    this.open = 'action';
  }

  addTransition(target: number, probability: number, details?: TransitionDetails): void {
    this.checkRoom('transitions', this.rows.targets.length + 1);
    if (this.open !== 'action') throw new InputError('addTransition must follow addAction.');
    if (typeof target !== 'number' || target >>> 0 !== target) {
      const state = this.rows.stateOffsets.length - 1;
      throw new InputError(
        `At state ${state}: a target must be the index of a state, found ${show(target)}.`,
      );
    }
    needNumber('A probability', probability);
    this.rows.addTransition(target, probability, details === undefined ? undefined : readDetails(details));
  }

  addBlock(block: RowArrays): void {
    checkKeys(block, BLOCK_KEYS, 'addBlock');
    const targets = toIndices('targets', block.targets);
    const probabilities = toFloats('probabilities', block.probabilities, targets.length);
    const rowStarts = startsOf('rowOffsets', block.rowOffsets, targets.length);
    const stateStarts = startsOf('stateOffsets', block.stateOffsets, rowStarts.length);
    const added = { states: stateStarts.length, rows: rowStarts.length, transitions: targets.length };
    const rewards =
      block.transitionRewards && !block.rewards
        ? new Float64Array(added.rows)
        : toFloats('rewards', block.rewards!, added.rows);
    const details = DETAIL_ARRAYS.filter((name) => block[name] !== undefined).map(
      (name) => [name, toFloats(name, block[name]!, added.transitions)] as const,
    );
    const { rows } = this;
    const total = rows.size;
    for (const what of SIZE_KEYS) this.checkRoom(what, (total[what] += added[what]));
    checkCapacity(total);
    for (const [name, values] of details) rows.detail(name).append(values);
    rows.stateOffsets.append(stateStarts, rows.rewards.length);
    rows.rowOffsets.append(rowStarts, rows.targets.length);
    rows.targets.append(targets);
    rows.probabilities.append(probabilities);
    rows.rewards.append(rewards);
    this.open = 'nothing';
  }

  finish<State, Action>(
    extras: Annotations<State, Action> & Pick<ModelSettings, 'weights'> = {},
  ): Model<State, Action> {
    this.checkUnfinished();
    checkKeys(extras, EXTRA_KEYS, 'finish');
    if (!this.rows.stateOffsets.length) throw new InputError('A model needs a state, but none was added.');
    this.open = 'finished';
    return withNotices(
      createModel({ ...extras, ...this.rows.finish(), ...this.settings }),
      this.rows.notices,
    );
  }

  private checkUnfinished(): void {
    if (this.open === 'finished') throw new InputError('This builder has finished. Make a new one.');
  }

  private checkRoom(what: keyof ModelSize, count: number): void {
    this.checkUnfinished();
    if (count > this.room[what]) {
      throw new InputError(`This makes ${count} ${what}, but size announced at most ${this.room[what]}.`);
    }
  }
}

/** Builds a large model piece by piece, straight into typed arrays, with no object per transition. */
export function createModelBuilder(options: BuilderOptions = {}): ModelBuilder {
  checkKeys(options, ['size', ...COMMON_KEYS], 'createModelBuilder');
  const { size } = options;
  if (size !== undefined) {
    checkKeys(size, SIZE_KEYS, 'size');
    for (const what of SIZE_KEYS) checkCount(`size.${what}`, needNumber(`size.${what}`, size[what]), 0);
  }
  return new Builder(commonSettings(options), size);
}
