import type { Name } from '../../model/model.js';
import { nameCell } from '../csv/cells.js';
import { encodeText, type Chunks } from '../io/streams.js';
import { numberColumns, type Column, type Piece, type ResultTable, type Section } from './table.js';

const cell = (entry: unknown) => `,${nameCell((entry as Name | null) ?? '')}`;

/** Without an index, the section's cells are empty. */
function cellsOf({ lists, headers }: Section, index?: number): string {
  let cells = '';
  for (const key in headers) cells += cell(index === undefined ? '' : lists[key].at(index));
  return cells;
}

/** A line for each state; with action values, one for each of its actions. `first` counts the states before the piece. */
function* lines(piece: Piece, first: number, sections: Section[]): Generator<string> {
  const { values, lower, upper, policy, relativeValues, stagePolicies = [] } = piece;
  const ofActions = sections.find(({ stateOffsets }) => stateOffsets);
  for (let state = 0; state < piece.stateCount; state++) {
    let line = `${nameCell(piece.stateName(state))},${values[state]},${lower[state]},${upper[state]}`;
    line += cell(piece.actionName(policy, state));
    if (relativeValues) line += `,${relativeValues[state]}`;
    for (const stage of stagePolicies) line += cell(piece.actionName(stage, state));
    for (const section of sections) if (section !== ofActions) line += cellsOf(section, first + state);
    if (!ofActions) {
      yield `${line}\n`;
      continue;
    }
    const [from, to] = ofActions.stateOffsets!.subarray(first + state, first + state + 2);
    if (from === to) yield `${line}${cellsOf(ofActions)}\n`;
    for (let row = from; row < to; row++) yield `${line}${cellsOf(ofActions, row)}\n`;
  }
}

export async function* resultCsv(table: ResultTable): Chunks {
  const { hasRelativeValues, stageCount = 0, sections = [] } = table;
  const header = [
    'state,value,lower,upper,action',
    ...(hasRelativeValues ? ['relative_value'] : []),
    ...Array.from({ length: stageCount }, (_, stage) => `action_${stage}`),
    ...sections.flatMap(({ headers }) => Object.values(headers)),
  ];
  yield* encodeText([`${header.join(',')}\n`]);
  const columns: Column[] = ['states', ...numberColumns(table), 'policy'];
  if (stageCount) columns.push('stagePolicies');
  let first = 0;
  for await (const piece of table.pieces(columns)) {
    yield* encodeText(lines(piece, first, sections));
    first += piece.stateCount;
  }
}
