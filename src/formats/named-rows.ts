import type { Content } from './content.js';
import type { IdTable } from './ids.js';
import { arrange, type Arranged, type Runs } from './table.js';

export interface NamedRows extends Pick<Arranged, 'reorder' | 'perRow'> {
  content: Omit<Content, 'rewards' | 'notices'>;
  /** The code of each state. */
  stateCodes: Uint32Array;
  /** The code of each row's action. */
  actionCodes: Uint32Array;
}

/**
 * Rows from runs whose states and actions are codes. A state exists if a transition mentions it or `declared` lists
 * it. Named states stand in the order of `declared`, then of their first rows, then of their first mention.
 */
export function namedRows(
  placeOf: (line: number, action: number) => string,
  runs: Runs,
  ids: { states: IdTable; actions: IdTable },
  declared: Uint32Array = new Uint32Array(0),
): NamedRows {
  const stateCodes = ids.states.rank([declared, runs.states, runs.targets]);
  const codesByRank = ids.actions.rank([runs.actions]);
  const { rows, perRow, reorder } = arrange(runs, stateCodes.length);
  const actionCodes = perRow(runs.actions).map((rank) => codesByRank[rank]);
  const lines = perRow(runs.lines);
  const content = {
    ...rows,
    states: stateCodes.every((code, state) => code === state) ? undefined : ids.states.namesOf(stateCodes),
    actions: ids.actions.namesOf(actionCodes),
    placeOf: (row: number) => placeOf(lines[row], actionCodes[row]),
  };
  return { content, stateCodes, actionCodes, reorder, perRow };
}
