import { encodeText, type Chunks } from '../io/streams.js';
import { listsOf, numberColumns, type List, type ResultTable } from './table.js';

/** JSON has no infinities, so they are strings. Terminals act on some characters that JSON would leave bare. */
function json(value: unknown): string {
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : `"${value}"`;
  const text = JSON.stringify(value, (_, x) =>
    typeof x === 'number' && !Number.isFinite(x) ? String(x) : x,
  );
  return text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

const text = (piece: string) => encodeText([piece]);
const opened = (fields: [string, unknown][]) =>
  `{${fields.map(([key, value]) => `${json(key)}:${json(value)},`).join('')}`;

async function* array(before: string, lists: AsyncIterable<List> | List[]): Chunks {
  let comma = '';
  function* entries(list: List): Generator<string> {
    for (let index = 0; index < list.length; index++, comma = ',') yield comma + json(list.at(index));
  }
  yield* text(`${before}[`);
  for await (const list of lists) yield* encodeText(entries(list));
  yield* text(']');
}

export async function* resultJson(table: ResultTable): Chunks {
  const states = listsOf(table, ['states'], (piece, state) => piece.stateName(state));
  yield* array(`${opened(table.fields)}"states":`, states);
  for (const key of numberColumns(table)) {
    const numbers = listsOf(table, [key], (piece, state) => piece[key]![state]);
    yield* array(`,"${key}":`, numbers);
  }
  const policy = listsOf(table, ['policy'], (piece, state) => piece.actionName(piece.policy, state));
  yield* array(',"policy":', policy);
  for (let stage = 0; stage < (table.stageCount ?? 0); stage++) {
    const actions = listsOf(table, ['stagePolicies'], (piece, state) =>
      piece.actionName(piece.stagePolicies![stage], state),
    );
    yield* array(stage ? ',' : ',"stagePolicies":[', actions);
  }
  if (table.stageCount) yield* text(']');
  for (const { name, fields, lists } of table.sections ?? []) {
    for (const [index, [key, list]] of Object.entries(lists).entries()) {
      yield* array(`${index ? ',' : `,"${name}":${opened(fields)}`}"${key}":`, [list]);
    }
    yield* text('}');
  }
  yield* text('}\n');
}
