import { show } from '../../check.js';
import type { Name } from '../../model/model.js';
import { describeState } from '../../model/names.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { headText } from '../io/text.js';
import { nameOfValue, type NamedStates } from '../output/names.js';
import { escaped, nameIn } from './cells.js';
import { withNumbers } from './numbers.js';
import { DELIMITERS, eachRecord, firstRecords } from './records.js';

type Mark = '.' | ',';

const looksNumeric = (cell = '') => /^\W*(\d|inf(inity)?\s*$)/i.test(cell);

/** The delimiter, if there are two columns, and the first line with a number in the last of them. */
function findStart(source: Source, decimalMark: Mark | undefined) {
  const head = headText(source);
  for (const delimiter of DELIMITERS) {
    const records = firstRecords(head, delimiter);
    if (delimiter === decimalMark || !looksNumeric(records[records.length >> 1]?.cells[1])) continue;
    const first = records.find(({ cells }) => looksNumeric(cells[1]))!;
    return { delimiter, firstLine: first.line, isKeyed: true };
  }
  const [delimiter] = DELIMITERS;
  const first = firstRecords(head, delimiter).find(({ cells }) => looksNumeric(cells[0]));
  return { delimiter, firstLine: first?.line ?? 1, isKeyed: false };
}

/** Finds a state by its name in a cell. */
export function stateFinder(
  { states, stateCount }: NamedStates,
  first = 0,
): (cell: string) => number | undefined {
  const ids = new IdTable(nameIn);
  if (!states) {
    return (cell) => {
      const id = ids.nameOf(ids.codeOf(cell));
      return typeof id === 'number' && id >= first && id < first + stateCount ? id - first : undefined;
    };
  }
  const byCode = new Map<number, number>();
  const codeOf = (name: Name) => ids.codeOf(escaped(String(name)));
  for (let state = 0; state < stateCount; state++) byCode.set(codeOf(nameOfValue(states[state])), state);
  return (cell) => byCode.get(ids.codeOf(cell));
}

/** Where a model's states stand among those of a larger one, for all of which the file has values. */
export interface Block {
  first: number;
  total: number;
}

export async function readVector(
  source: Source,
  model: NamedStates,
  decimalMark?: Mark,
  block?: Block,
): Promise<Float64Array> {
  const start = findStart(source, decimalMark);
  const find = start.isKeyed ? stateFinder(model, block?.first) : undefined;
  const hint = start.delimiter === ',' ? ' (if that comma is a decimal mark, give --decimal-mark ,)' : '';
  return withNumbers(source.name, start.delimiter, decimalMark, async (numbers) => {
    const values = new Float64Array(model.stateCount).fill(NaN);
    let count = 0;
    await eachRecord(source, start, [], (record) => {
      const first = record.cell(0);
      const fail = (problem: string) => refusal(placeAt(source.name, record.line), problem);
      const state = find ? find(first) : count - (block?.first ?? 0);
      if (block && !(state! >= 0 && state! < values.length)) return void count++;
      if (state === undefined) throw fail(`the model has no state ${show(first)}${hint}`);
      if (state >= values.length) throw fail(`the model has only ${values.length} states`);
      if (!Number.isNaN(values[state])) throw fail(`state ${show(first)} has a value already${hint}`);
      if (find ? record.length < 2 : !record.isBlankFrom(1))
        throw fail(`expected ${find ? 'a state and its value' : 'one value'}`);
      values[state] = numbers.read(record, find ? 1 : 0, 'value');
      count++;
    });
    const [total, lacking] = [block?.total ?? values.length, values.findIndex(Number.isNaN)];
    if (count === total && lacking < 0) return values;
    const missing = model.states ? describeState(model, lacking) : `state ${(block?.first ?? 0) + lacking}`;
    throw refusal(
      source.name,
      `it has ${count} values for ${total} states${lacking < 0 ? '' : `, and none for ${missing}`}`,
    );
  });
}
