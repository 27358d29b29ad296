import { checkChoice } from '../../check.js';
import { InputError } from '../../errors.js';
import type { Annotations, Name } from '../../model/model.js';
import { nameCell } from '../csv/cells.js';
import { encodeText, toStream, type Chunks } from '../io/streams.js';
import { nameOfValue } from './names.js';

/** The formats in which a result can be written. */
export type ResultFormat = 'csv' | 'json' | 'npz';

/** The arrays of a result of `solve`. */
interface Solution {
  values: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  policy: Int32Array;
  relativeValues?: Float64Array;
  stagePolicies?: Int32Array[];
}

/** The names of a model. A formula model has no `stateOffsets`. */
interface Named extends Pick<Annotations<unknown, unknown>, 'states' | 'actions'> {
  readonly stateCount: number;
  readonly stateOffsets?: Uint32Array;
}

/** A result with the model's own names. */
export interface ResultTable extends Solution {
  stateCount: number;
  /** The status, the sweeps and every other field that is not an array over the states. */
  fields: [string, unknown][];
  stateName(state: number): Name;
  actionName(policy: Int32Array, state: number): Name | null;
}

const ARRAYS = ['states', 'values', 'lower', 'upper', 'policy', 'relativeValues', 'stagePolicies'];

function tabulate({ stateCount, states, actions, stateOffsets }: Named, result: Solution): ResultTable {
  if (result?.values?.length !== stateCount) {
    throw new InputError(
      `The result has ${result?.values?.length} values, but the model has ${stateCount} states.`,
    );
  }
  const isField = ([key, value]: [string, unknown]) =>
    !ARRAYS.includes(key) && value !== undefined && typeof value !== 'function';
  return {
    ...result,
    stateCount,
    fields: Object.entries(result).filter(isField),
    stateName: (state) => (states ? nameOfValue(states[state]) : state),
    actionName(policy, state) {
      if (policy[state] < 0) return null;
      return actions && stateOffsets
        ? nameOfValue(actions[stateOffsets[state] + policy[state]])
        : policy[state];
    },
  };
}

function* csvPieces(table: ResultTable): Generator<string> {
  const { values, lower, upper, policy, relativeValues, stagePolicies = [] } = table;
  const stages = stagePolicies.map((_, stage) => `,action_${stage}`).join('');
  yield `state,value,lower,upper,action${relativeValues ? ',relative_value' : ''}${stages}\n`;
  for (let state = 0; state < table.stateCount; state++) {
    const action = (choices: Int32Array) => `,${nameCell(table.actionName(choices, state) ?? '')}`;
    yield `${nameCell(table.stateName(state))},${values[state]},${lower[state]},${upper[state]}${action(policy)}`;
    yield `${relativeValues ? `,${relativeValues[state]}` : ''}${stagePolicies.map(action).join('')}\n`;
  }
}

/** JSON has no infinities, so they are strings. Terminals act on some characters that JSON would leave bare. */
function json(value: unknown): string {
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : `"${value}"`;
  const text = JSON.stringify(value, (_, x) =>
    typeof x === 'number' && !Number.isFinite(x) ? String(x) : x,
  );
  return text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

function* jsonPieces(table: ResultTable): Generator<string> {
  function* list(opening: string, entry: (state: number) => unknown): Generator<string> {
    yield `${opening}[`;
    for (let state = 0; state < table.stateCount; state++) yield `${state ? ',' : ''}${json(entry(state))}`;
    yield ']';
  }
  yield `{${table.fields.map(([key, value]) => `${json(key)}:${json(value)},`).join('')}`;
  yield* list('"states":', table.stateName);
  for (const key of ['values', 'lower', 'upper', 'relativeValues'] as const) {
    const numbers = table[key];
    if (numbers) yield* list(`,"${key}":`, (state) => numbers[state]);
  }
  yield* list(',"policy":', (state) => table.actionName(table.policy, state));
  if (table.stagePolicies) {
    yield ',"stagePolicies":[';
    for (const [stage, policy] of table.stagePolicies.entries()) {
      yield* list(stage ? ',' : '', (state) => table.actionName(policy, state));
    }
    yield ']';
  }
  yield '}\n';
}

async function* npzChunks(table: ResultTable): Chunks {
  const { resultArchive } = await import('../numpy/write.js');
  yield* resultArchive(table);
}

/** A result of `solve` as the bytes of a file, with the model's own names. Every number reads back exactly. */
export function writeResult(
  model: Named,
  result: Solution,
  format: ResultFormat,
): ReadableStream<Uint8Array> {
  checkChoice('The format', format ?? null, ['csv', 'json', 'npz']);
  const table = tabulate(model, result);
  if (format === 'npz') return toStream(npzChunks(table));
  return toStream(encodeText(format === 'csv' ? csvPieces(table) : jsonPieces(table)));
}
