import { checkChoice, checkKeys, checkNumber, checkType, show } from '../check.js';
import { InputError } from '../errors.js';
import { METHODS } from './methods/index.js';
import type { Placement, RunOptions } from './options.js';
import type { Tolerance } from './plan.js';
import { LEAST_FLOOR } from './tolerance.js';

export const CRITERION_KEYS = [
  'reach',
  'avoid',
  'until',
  'average',
  'horizon',
  'terminalValues',
  'stagePolicies',
];
export const PLACEMENT_KEYS = ['backend', 'device', 'adapter', 'threads'];
export const LIMIT_KEYS = [
  'tolerance',
  'relativeTolerance',
  'maxSweeps',
  'timeLimitMs',
  'signal',
  'onProgress',
];
export const RUN_KEYS = [...LIMIT_KEYS, 'valueFloor', 'focus', 'method', 'start', 'delta', 'checkpoint'];

const DEFAULT_RELATIVE_TOLERANCE = 1e-6;

export function checkPlacement({ backend, device, adapter, threads }: Placement): void {
  checkChoice('backend', backend, ['auto', 'webgpu', 'gpujs', 'cpu']);
  checkNumber('threads', threads, 'a whole number, at least 1', (x) => Number.isSafeInteger(x) && x >= 1);
  if (device !== undefined && typeof device?.createBuffer !== 'function') {
    throw new InputError(`device must be a GPUDevice, found ${show(device)}.`);
  }
  if (typeof adapter !== 'string' || adapter === '') {
    checkNumber('adapter', adapter, "a GPU's number or a part of its name", (x) => x >>> 0 === x);
  }
  if (device !== undefined && adapter !== undefined)
    throw new InputError('Give only one of device and adapter.');
  if ((device ?? adapter) !== undefined && (backend === 'cpu' || backend === 'gpujs')) {
    throw new InputError(`${device ? 'device' : 'adapter'} does not apply to the ${backend} backend.`);
  }
}

export function checkRunOptions(options: RunOptions<unknown>): void {
  const { start, method, delta, signal, checkpoint } = options;
  const atLeastZero = (x: number): boolean => x >= 0;
  for (const name of ['tolerance', 'relativeTolerance', 'valueFloor'] as const) {
    checkNumber(name, options[name], 'a finite number, at least 0', (x) => x >= 0 && x < Infinity);
  }
  checkNumber(
    'maxSweeps',
    options.maxSweeps,
    'a whole number, at least 0',
    (x) => x >= 0 && Math.floor(x) === x,
  );
  checkNumber('timeLimitMs', options.timeLimitMs, 'at least 0', atLeastZero);
  checkChoice('method', method, Object.keys(METHODS));
  checkType('onProgress', options.onProgress, 'function');
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw new InputError(`signal must be an AbortSignal, found ${show(signal)}.`);
  }
  if (start === 'below' && method !== undefined && method !== 'value-iteration') {
    throw new InputError(`start: 'below' runs value-iteration, and does not go with method ${show(method)}.`);
  }
  if (delta !== undefined && start !== 'below')
    throw new InputError("delta applies only with start: 'below'.");
  if (typeof delta !== 'function') checkNumber('delta', delta, 'at least 0, or a function of n', atLeastZero);
  if (checkpoint !== undefined) {
    checkKeys(checkpoint, ['intervalMs', 'save'], 'checkpoint');
    checkNumber('checkpoint.intervalMs', checkpoint.intervalMs, 'at least 0', atLeastZero);
    checkType('checkpoint.save', checkpoint.save ?? null, 'function');
  }
}

export function toleranceOf(
  { tolerance, relativeTolerance, valueFloor }: RunOptions<unknown>,
  typical: number,
): Tolerance {
  const relative = relativeTolerance ?? (tolerance === undefined ? DEFAULT_RELATIVE_TOLERANCE : 0);
  return {
    absolute: tolerance ?? 0,
    relative,
    typical: valueFloor === undefined ? typical : Math.max(valueFloor, LEAST_FLOOR),
  };
}
