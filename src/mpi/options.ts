import { checkChoice, checkKeys, checkNumber, checkType } from '../check.js';
import { InputError } from '../errors.js';
import { checkPlacement, checkRunOptions } from '../solver/check-options.js';
import type { SolveOptions } from '../solver/options.js';

/** A number for each of the states `first` to `last - 1`. */
export type RangeValues = (first: number, last: number) => ArrayLike<number> | Promise<ArrayLike<number>>;

/** The options of `solve` that steer it, and so must not differ between ranks. */
const STEERING = [
  'horizon',
  'stagePolicies',
  'tolerance',
  'relativeTolerance',
  'valueFloor',
  'method',
  'maxSweeps',
  'timeLimitMs',
] as const;

/** Those of `solve` that apply across ranks. All ranks give the same, apart from functions, `signal` and the hardware. */
export interface RanksOptions extends Pick<
  SolveOptions,
  (typeof STEERING)[number] | 'signal' | 'onProgress'
> {
  /** What each rank runs on. Default `auto`: the CPU, unless `adapter` is given. */
  backend?: 'auto' | 'webgpu' | 'cpu';
  /** The GPU of this rank: its number in `wessels devices`, or a part of its name. Default: the host's GPUs in turn. */
  adapter?: number | string;
  /** The most threads of this rank. Default: its share of the cores that it may use. */
  threads?: number;
  /** Rank k holds the states from `blocks[k]` to `blocks[k + 1] - 1`. Default: blocks of equal work. */
  blocks?: readonly number[];
  /** A guess of the values. */
  start?: RangeValues;
  /** With `horizon`: the values after the last step. Default 0. */
  terminalValues?: RangeValues;
  /** Saves the solve now and then. To resume, on any number of ranks, give the saved values through `start`. */
  checkpoint?: {
    /** The least time between saves, in milliseconds. Default 60,000. */
    intervalMs?: number;
    /** Receives the current estimates of the rank's own states, which begin at `first`. All ranks save together. */
    save(values: Float64Array, first: number): void | Promise<void>;
  };
}

const FUNCTIONS = ['start', 'terminalValues', 'checkpoint'] as const;
const KEYS = [...STEERING, ...FUNCTIONS, 'signal', 'onProgress', 'backend', 'adapter', 'threads', 'blocks'];
const NEED_GRAPH = ['reach', 'avoid', 'until', 'average'];

/** Refuses the criteria that need the whole graph. `spell` gives an option's name as the user wrote it. */
export function refuseGraphCriteria(options: object, spell = (name: string) => name): void {
  const [name] =
    Object.entries(options ?? {}).find(
      ([key, value]) => NEED_GRAPH.includes(key) && (value ?? false) !== false,
    ) ?? [];
  if (!name) return;
  throw new InputError(
    `${spell(name)} needs graph analysis, which does not run across ranks. ` +
      'They solve the total reward with a discount, weights or fading, and the finite horizon.',
  );
}

export function checkRanksOptions(options: RanksOptions): void {
  refuseGraphCriteria(options);
  checkKeys(options, KEYS, 'A solve across ranks');
  const { start, terminalValues, checkpoint, horizon, stagePolicies, backend, adapter, threads, ...shared } =
    options;
  checkChoice('backend', backend, ['auto', 'webgpu', 'cpu']);
  checkPlacement({ backend, adapter, threads });
  checkType('start', start, 'function');
  checkType('terminalValues', terminalValues, 'function');
  checkType('stagePolicies', stagePolicies, 'boolean');
  checkNumber('horizon', horizon, 'a whole number, at least 1', (x) => Number.isSafeInteger(x) && x >= 1);
  checkRunOptions({ ...shared, checkpoint: checkpoint as SolveOptions['checkpoint'] });
  const stray = Object.entries(horizon ? { start, checkpoint } : { terminalValues, stagePolicies }).find(
    ([, value]) => value,
  );
  if (stray)
    throw new InputError(`${stray[0]} ${horizon ? 'does not apply to a finite horizon' : 'needs horizon'}.`);
}

/** Whether blocks gain from overlapping. A horizon has no search, and a GPU's copies could not be reached cheaply. */
export function gainsFromOverlap({ horizon, backend, adapter, method }: RanksOptions): boolean {
  return (
    !horizon &&
    backend !== 'webgpu' &&
    adapter === undefined &&
    method !== 'value-iteration' &&
    method !== 'modified-policy-iteration'
  );
}

/** What must be alike on all ranks, by the name that a message gives it. */
export function steering(options: RanksOptions): Record<string, unknown> {
  return Object.fromEntries([
    ...STEERING.map((name) => [name, options[name]]),
    ...FUNCTIONS.map((name) => [`whether ${name} is given`, options[name] !== undefined]),
    ['backend', options.backend],
    ['checkpoint.intervalMs', options.checkpoint?.intervalMs],
  ]);
}
