import { show } from '../../check.js';
import { counted } from '../content.js';
import type { Source } from '../io/source.js';
import type { Meaning } from './roles.js';
import type { SampledRecord } from './records.js';
import type { Sample } from './sample.js';

/** A column whose title is a state or an action. */
export interface NamedColumn {
  index: number;
  name: string;
}

/** Where a table's records begin and what their cells mean. */
export interface Table extends Meaning {
  source: Source;
  delimiter: string;
  firstLine: number;
  /** The header's cells; empty if there is none. */
  titles: string[];
  width: number;
  /** In a matrix, the column of each next state. Without a column of states, row k is the state of the k-th. */
  nexts?: NamedColumn[];
  /** In a table of rewards, the column of each action. */
  byAction?: NamedColumn[];
  /** The line of a row of totals. */
  totalsLine?: number;
  /** The lines above it that are passed over. */
  skipped: SampledRecord[];
}

/** The table that begins at a record of the sample, which is its header if `hasHeader`. */
export function tableAt(
  sample: Sample,
  record: SampledRecord,
  hasHeader: boolean,
  meaning: Meaning,
  width = record.cells.length,
): Table {
  const { source, delimiter, records } = sample;
  const { cells, line } = record;
  return {
    ...meaning,
    source,
    delimiter,
    width,
    firstLine: hasHeader ? line + cells.join('').split('\n').length : line,
    titles: hasHeader ? cells : [],
    skipped: records.slice(0, records.indexOf(record)).filter((above) => !above.cells[0].startsWith('sep=')),
  };
}

export const holdsTransitions = ({ columns, nexts }: Table) =>
  columns.next !== undefined || nexts !== undefined;

/** What was guessed about a table, and what was passed over around it. */
export function tableNotices({ source, delimiter, guesses, skipped, totalsLine }: Table): string[] {
  const above = skipped.length && show(skipped[0].cells.join(delimiter).trim());
  return [
    above &&
      `Skipped ${counted(skipped.length, 'line')} above the table in ${source.name}, starting with ${above}.`,
    totalsLine && `Skipped the totals on line ${totalsLine} of ${source.name}.`,
    ...guesses.map((guess) => `In ${source.name}, ${guess}.`),
  ].filter((notice) => typeof notice === 'string');
}
