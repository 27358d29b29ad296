// Tables that list one transition, or one reward, in each row.
import { show } from '../../check.js';
import { placeAt } from '../io/lines.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { roughNumber } from './numbers.js';
import { interpret, withLooseNames, type Meaning, type Role } from './roles.js';
import { filled, isId, widest, type Sample } from './sample.js';
import { tableAt, type Table } from './table.js';

const USUAL_COLUMNS = 'state,action,next,probability,reward';
export const TRIPLES = 'state,next,probability';
/** What so many columns can be. */
const READINGS: Record<number, string[]> = {
  3: [TRIPLES],
  4: ['state,action,next,probability', 'state,next,probability,reward'],
  5: [USUAL_COLUMNS, 'state,action,next,reward,probability'],
};

function isComplete({ columns, rewards }: Meaning): boolean {
  const { state, next, probability } = columns;
  return state !== undefined && (probability === undefined ? rewards.length > 0 : next !== undefined);
}

/** So many rows show what a column holds. */
const TELLING_ROWS = 100;

const hasDigit = (cell: string) => /^\W*\d/.test(cell);

/** Whether the cells are beyond doubt the header of a list of transitions. */
export function isListHeader(cells: string[]): boolean {
  const meaning = interpret(cells);
  return isComplete(meaning) && meaning.columns.next !== undefined && !meaning.clash;
}

export function byHeader(samples: Sample[], options: ReadOptions): Table | undefined {
  let best: { table: Table; clash?: Role; score: number } | undefined;
  for (const sample of samples) {
    sample.records.forEach((record, at) => {
      const { cells } = record;
      if (cells.length < 2 || cells.some(hasDigit)) return;
      const plain = interpret(cells, options.reward);
      if (plain.columns.state === undefined) return;
      const below = (index: number) =>
        sample.records.slice(at + 1, at + 1 + TELLING_ROWS).map((row) => row.cells[index] ?? '');
      const meaning = withLooseNames(plain, cells, below);
      // A title such as "State and reward" can pass for a header, but the real one explains more columns.
      const score = Object.keys(meaning.columns).length + Math.sign(meaning.rewards.length);
      if (isComplete(meaning) && score > (best?.score ?? 0))
        best = { table: tableAt(sample, record, true, meaning), clash: plain.clash, score };
    });
  }
  if (best?.clash) {
    const problem = `two columns could be the ${best.clash}; say what each is, in their order, as in --columns ${USUAL_COLUMNS}`;
    throw refusal(placeAt(best.table.source.name, best.table.firstLine - 1), problem);
  }
  return best?.table;
}

/** The table begins at the first record that has the columns and a digit where a number belongs. */
export function byPosition(samples: Sample[], list: string, options: ReadOptions): Table | undefined {
  const names = list.split(',');
  const plain = interpret(names, options.reward);
  const meaning = withLooseNames(plain, names, () => ['1']);
  if (!isComplete(meaning) || plain.clash || meaning.ignored.some((index) => names[index].trim())) {
    const known = 'state, action, next, probability, reward, cost, outcome and terminated';
    throw refusal(
      '--columns',
      `it is "matrix", or needs state, next and probability once each, and takes ${known}; found ${show(list)}`,
    );
  }
  const numeric = meaning.columns.probability ?? meaning.rewards[0].index;
  for (const sample of samples) {
    const { records } = sample;
    const first = records.find(({ cells }) => cells.length >= names.length && hasDigit(cells[numeric]));
    if (!first) continue;
    const above = records[records.indexOf(first) - 1];
    // A first row whose number is mistyped must not pass for a header.
    const isRow = above?.cells.length === first.cells.length && above.cells.filter(hasDigit).length > 1;
    const width = Math.max(names.length, filled(first.cells));
    const ignored = Array.from({ length: width - names.length }, (_, extra) => names.length + extra);
    return tableAt(sample, isRow ? above : first, false, { ...meaning, ignored, guesses: [] }, width);
  }
  return undefined;
}

/** The table under columns that are only assumed. */
export function assuming(sample: Sample, list: string, options: ReadOptions): Table | undefined {
  const table = byPosition([sample], list, options);
  return table && { ...table, guesses: [`which has no known header, the columns were read as ${list}`] };
}

/** A table with no header whose cells leave one usual reading: triples, or all five columns. */
export function bareList(samples: Sample[], options: ReadOptions): Table | undefined {
  const { width, ...sample } = widest(samples);
  const rows = sample.records.map(({ cells }) => cells).filter((cells) => filled(cells) > 1);
  if (width === 5 && rows[0].slice(0, width).every(hasDigit)) {
    // Scaling would make anything pass, a square of counts included.
    return options.normalize && rows.length === width ? undefined : assuming(sample, USUAL_COLUMNS, options);
  }
  const isTriple = (cells: string[]) => isId(cells[0]) && isId(cells[1]) && roughNumber(cells[2]) <= 1;
  return width === 3 && rows.every(isTriple) ? assuming(sample, TRIPLES, options) : undefined;
}

/** The refusal of a table that nothing explains, with each reading that its shape allows. */
export function unknownTable(samples: Sample[], { columns }: ReadOptions): Error {
  const { source, records, delimiter, width } = widest(samples);
  const first = records.find(({ cells }) => cells.length >= width) ?? { cells: [], line: 1 };
  const place = placeAt(source.name, first.line);
  if (columns === 'matrix')
    return refusal(place, 'a matrix needs as many rows of numbers as columns, or the names of both');
  if (columns !== undefined)
    return refusal(place, `no row has the columns that --columns lists, ${show(columns)}`);
  const lists = (READINGS[width] ?? [USUAL_COLUMNS]).map((list) => `--columns ${list}`).join(' or ');
  const isSquare = width > 1 && Math.abs(records.length - width) <= 1;
  return refusal(
    place,
    `${show(first.cells.join(delimiter))} is neither the start of a known format nor a CSV header that names ` +
      `a state, a next state and a probability. For a list of transitions, say what the columns are, in their order, ` +
      `as in ${lists}${isSquare ? '. For a matrix whose rows do not sum to 1, give --columns matrix' : ''}`,
  );
}
