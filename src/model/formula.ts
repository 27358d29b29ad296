import { checkKeys, checkNumber, checkType, show, toFloats } from '../check.js';
import { InputError } from '../errors.js';
import { checkSettings, checkWeights, SETTING_KEYS, type ModelSettings } from './create.js';
import { readDistributions, type Distributions } from './formula-events.js';
import { readCode, type Code } from './formula-code.js';

/** Parameters that a formula reads. The array's type is the WGSL type of its entries. */
export type FormulaTable = Uint32Array | Int32Array | Float32Array;

/** A model whose transitions are computed on the GPU. States, actions and events are numbered from 0. */
export interface Formula extends ModelSettings {
  /** The number of states, up to 2³⁰. */
  stateCount: number;
  /** The number of actions. A state has all of them, unless the code has `allowed`. */
  actionCount: number;
  /**
   * WGSL with `fn transition(state: u32, action: u32, event: u32) -> Outcome`, which returns `Outcome(next, reward)`.
   * It may also have `allowed`, `distribution` and `rewardIndex`, each a function of the state and the action.
   */
  code: string;
  /** The probability of each event; or several such lists, of which the code's `distribution` picks one. */
  probabilities: ArrayLike<number> | readonly ArrayLike<number>[];
  /** Parameters by name. The code reads an entry as `name(index)`. */
  tables?: Readonly<Record<string, FormulaTable>>;
  /** Rewards in f64. The code's `rewardIndex` picks one, which is added to the expected reward of the events. */
  rewards?: ArrayLike<number>;
  /** The most by which a reward that `transition` returns may differ from the one meant. Default 0. */
  rewardError?: number;
}

/** A model with no matrix. The device validates it when it is first used. Treat it and its arrays as read-only. */
export interface FormulaModel {
  /** Tells this from a stored model. */
  readonly kind: 'formula';
  /** The number of states. */
  readonly stateCount: number;
  /** The number of actions, of which a state may allow fewer. */
  readonly actionCount: number;
  /** The discount factor of one step, from 0 to 1. */
  readonly discount: number;
  /** Whether rewards are costs. */
  readonly minimize: boolean;
  /** The weight μ of each state, if given. */
  readonly weights?: Float64Array;
  /** What was adjusted while the model was made, in sentences. */
  readonly notices: readonly string[];
  /** @internal */
  readonly code: Code;
  /** @internal */
  readonly distributions: Distributions;
  /** @internal */
  readonly tables: Readonly<Record<string, FormulaTable>>;
  /** @internal */
  readonly rewardTable: Float64Array;
  /** @internal */
  readonly rewardError: number;
}

const REQUIRED_KEYS = ['stateCount', 'actionCount', 'code', 'probabilities'] as const;
const KEYS = [...REQUIRED_KEYS, 'tables', 'rewards', 'rewardError', ...SETTING_KEYS];

/** A vector over more states would not fit the largest binding. */
const MOST_STATES = 2 ** 30;
/** One lane does a whole state, and no submit can be shorter than that. */
const MOST_OUTCOMES = 2 ** 16;
/** Times the greatest weight, this is the solver's limit on a reward. */
const GREATEST_REWARD = 1e100;

function checkSize(name: string, value: number, most: number): void {
  checkNumber(
    name,
    value,
    `a whole number from 1 to ${most}`,
    (x) => Number.isInteger(x) && x >= 1 && x <= most,
  );
}

function checkTables(tables: Readonly<Record<string, FormulaTable>>): void {
  if (typeof tables !== 'object' || tables === null || Array.isArray(tables) || ArrayBuffer.isView(tables)) {
    throw new InputError(`tables must be an object of typed arrays, found ${show(tables)}.`);
  }
  for (const [name, table] of Object.entries(tables)) {
    if (!/^[A-Za-z]\w*$/.test(name)) {
      throw new InputError(
        `A table's name must be a letter and then letters, digits or _, found ${show(name)}.`,
      );
    }
    if (![Uint32Array, Int32Array, Float32Array].some((type) => table instanceof type)) {
      throw new InputError(
        `The table ${name} must be a Uint32Array, an Int32Array or a Float32Array. ` +
          'WGSL has no f64: such numbers go in probabilities or rewards.',
      );
    }
    const bad = table instanceof Float32Array ? table.findIndex((x) => !Number.isFinite(x)) : -1;
    if (bad >= 0)
      throw new InputError(`Entry ${bad} of the table ${name} must be finite, found ${table[bad]}.`);
  }
}

function readRewards(given: ArrayLike<number> | undefined, { declared }: Code): Float64Array {
  if ((given !== undefined) !== declared.includes('rewardIndex')) {
    throw new InputError(
      'The option rewards and the function rewardIndex go together: give both or neither.',
    );
  }
  const rewards = toFloats('rewards', given === undefined ? [] : given);
  const bad = rewards.findIndex((reward) => !(Math.abs(reward) <= GREATEST_REWARD));
  if (bad >= 0) {
    throw new InputError(
      `rewards[${bad}] must be at most ${GREATEST_REWARD} in magnitude, found ${rewards[bad]}. ` +
        'To forbid an action, use the function allowed.',
    );
  }
  return rewards;
}

/**
 * Makes a model whose memory grows with its states, not its transitions. This checks what needs no GPU; `solve`,
 * `prepare` and `toStoredModel` compile the code and check every state. Leave the typed arrays alone afterwards.
 */
export function createFormulaModel(formula: Formula): FormulaModel {
  checkKeys(formula, KEYS, 'createFormulaModel');
  const missing = REQUIRED_KEYS.find((key) => formula[key] === undefined);
  if (missing) throw new InputError(`createFormulaModel needs ${missing}.`);
  checkSettings(formula);
  const { stateCount, actionCount, tables = {}, rewardError = 0, weights } = formula;
  const { discount = 1, minimize = false } = formula;
  checkSize('stateCount', stateCount, MOST_STATES);
  checkSize('actionCount', actionCount, MOST_OUTCOMES);
  checkType('code', formula.code, 'string');
  checkNumber(
    'rewardError',
    rewardError,
    `from 0 to ${GREATEST_REWARD}`,
    (x) => x >= 0 && x <= GREATEST_REWARD,
  );
  checkTables(tables);
  const code = readCode(formula.code, Object.keys(tables));
  const { notices, ...distributions } = readDistributions(formula.probabilities, formula);
  if (distributions.sums.length > 1 && !code.declared.includes('distribution')) {
    throw new InputError(
      'With several lists of probabilities, the code needs fn distribution(state: u32, action: u32) -> u32.',
    );
  }
  if (actionCount * distributions.longest > MOST_OUTCOMES) {
    throw new InputError(
      `Actions times events must be at most ${MOST_OUTCOMES}, found ${actionCount} × ${distributions.longest}.`,
    );
  }
  return {
    kind: 'formula',
    stateCount,
    actionCount,
    discount,
    minimize,
    weights: weights === undefined ? undefined : checkWeights(weights, stateCount, {}),
    notices,
    code,
    distributions,
    tables: { ...tables },
    rewardTable: readRewards(formula.rewards, code),
    rewardError,
  };
}
