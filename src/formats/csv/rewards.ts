import { counted, listed, type Reward } from '../content.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { withNumbers, type NumberCells } from './numbers.js';
import { eachRow, type Row } from './rows.js';
import { tableNotices, type Table } from './table.js';
import type { Transitions } from './transitions.js';

async function readWith(
  table: Table,
  numbers: NumberCells,
  { named, ids }: Transitions,
  options: ReadOptions,
) {
  const { source, columns, byAction } = table;
  const { stateOffsets } = named.content;
  const states = new Map<number, number>();
  named.stateCodes.forEach((code, state) => states.set(code, state));
  const part = columns.action === undefined && !byAction ? 'states' : 'rows';
  const seen = new Uint8Array(part === 'rows' ? named.actionCodes.length : states.size);
  const values = table.rewards.map(() => new Float64Array(seen.length));
  const notices = tableNotices(table);
  const rowOf = (state: number, action: number) => {
    const found = named.actionCodes.subarray(stateOffsets[state], stateOffsets[state + 1]).indexOf(action);
    return found < 0 ? found : stateOffsets[state] + found;
  };
  function give(row: Row, at: number, column?: number): void {
    if (at < 0) row.fail('this state and action have no transitions');
    if (seen[at]++) row.fail('an earlier line gives this reward already');
    table.rewards.forEach(({ index }, i) => (values[i][at] = row.reward(column ?? index)));
  }
  let count = 0;
  await eachRow(table, numbers, options, notices, (row) => {
    const state =
      columns.state === undefined ? count : states.get(row.code(ids.states, columns.state, 'state'));
    if (state === undefined) return row.fail('no transition mentions this state');
    if (state >= states.size) row.fail(`the transitions mention only ${counted(states.size, 'state')}`);
    if (
      columns.terminated !== undefined &&
      row.flag(columns.terminated) &&
      stateOffsets[state] < stateOffsets[state + 1]
    )
      row.fail(
        'this state is called terminal, but has transitions; remove them, or mark the transitions that end',
      );
    count++;
    if (!byAction)
      return give(
        row,
        part === 'rows' ? rowOf(state, row.code(ids.actions, columns.action, 'action')) : state,
      );
    for (const { index, name } of byAction) {
      const at = rowOf(state, ids.actions.codeOf(name));
      // A full table has a cell for an action that the state lacks.
      if (at >= 0 || row.reward(index) !== 0) give(row, at, index);
    }
  });
  if (columns.state === undefined) {
    if (count < states.size)
      throw refusal(source.name, `it has ${counted(count, 'row')} for ${states.size} states`);
    const order = listed(Array.from(named.stateCodes, (code) => ids.states.nameOf(code)));
    notices.push(`The rows of ${source.name} were given to the states in this order: ${order}.`);
  }
  const missing = seen.reduce((sum, mark) => sum + 1 - mark, 0);
  if (missing)
    notices.push(
      `${source.name} leaves out ${counted(missing, part === 'rows' ? 'action' : 'state')}: reward 0.`,
    );
  return {
    rewards: table.rewards.map(({ name, isCost, isLooselyNamed }, i): Reward => ({
      name,
      isCost,
      isLooselyNamed,
      [part]: values[i],
    })),
    notices,
  };
}

export function readRewards(table: Table, model: Transitions, options: ReadOptions) {
  return withNumbers(table.source.name, table.delimiter, options.decimalMark, (numbers) =>
    readWith(table, numbers, model, options),
  );
}
