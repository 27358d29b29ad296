import { readModel } from '../../src/formats/index.js';
import { checkProperties } from '../../src/node/index.js';

export const seeds = (usual) =>
  Array.from({ length: Number(process.env.WESSELS_SEEDS ?? usual) }, (_, n) => n);

/** A source as a file: PRISM's text, or a JANI object. */
export function fileOf(source) {
  return typeof source === 'string'
    ? new File([source], 'm.prism')
    : new File([JSON.stringify(source, null, 1)], 'm.jani');
}

export const read = (source, options) => readModel(fileOf(source), { needsReward: false, ...options });

/** The model's rows by their names: `{ state: { action: { next: probability } } }`. */
export async function rowsOf(source, options) {
  const { states, actions, stateOffsets, rowOffsets, targets, probabilities } = await read(source, options);
  const within = (offsets, i) =>
    Array.from({ length: offsets[i + 1] - offsets[i] }, (_, k) => offsets[i] + k);
  const next = (row) =>
    Object.fromEntries(within(rowOffsets, row).map((t) => [states[targets[t]], probabilities[t]]));
  const rows = (state) =>
    Object.fromEntries(within(stateOffsets, state).map((row) => [actions[row], next(row)]));
  return Object.fromEntries(Array.from(states, (name, state) => [name, rows(state)]));
}

export async function answers(source, properties, options) {
  return (await checkProperties(fileOf(source), { properties, backend: 'cpu', ...options })).properties;
}

/** Whether an answer has converged around a number that f64 holds to within a few roundings. */
export function encloses({ status, lower, upper }, value) {
  const slack = Number.isFinite(value) ? 4 * Number.EPSILON * Math.abs(value) : 0;
  return status === 'converged' && lower <= value + slack && value - slack <= upper;
}

/** The message of the InputError that a promise rejects with. Any other end throws. */
export async function refusalOf(promise) {
  const error = await promise.then(
    () => new Error('It was not refused.'),
    (caught) => caught,
  );
  if (error.name !== 'InputError') throw error;
  return error.message;
}

// JANI, in short.
export const op = (name, left, right) =>
  right === undefined ? { op: name, exp: left } : { op: name, left, right };
// oxlint-disable-next-line unicorn/no-thenable -- JANI names the key.
export const ite = (test, yes, no) => ({ op: 'ite', if: test, then: yes, else: no });
export const at = (exp, index) => ({ op: 'aa', exp, index });
export const range = (low, high) => ({
  kind: 'bounded',
  base: 'int',
  'lower-bound': low,
  'upper-bound': high,
});
export const variable = (name, type, start, more) => ({ name, type, 'initial-value': start, ...more });
export const set = (ref, value, index) => ({ ref, value, index });
export const to = (assignments, probability) => ({
  location: 'l',
  assignments,
  probability: probability === undefined ? undefined : { exp: probability },
});
export const edge = (guard, destinations, more) => ({
  location: 'l',
  guard: { exp: guard },
  destinations,
  ...more,
});
export const automaton = (name, edges, more) => ({
  name,
  locations: [{ name: 'l' }],
  'initial-locations': ['l'],
  edges,
  ...more,
});

export function jani(type, variables, automata, { syncs, ...more } = {}) {
  const elements = automata.map(({ name }) => ({ automaton: name }));
  const actions = ['a', 'b', 'c'].map((name) => ({ name }));
  return {
    'jani-version': 1,
    name: 'm',
    type,
    actions,
    variables,
    automata,
    system: { elements, syncs },
    ...more,
  };
}
