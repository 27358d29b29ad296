// A result as its writers see it: in pieces, so that one that is spread over several processes need not be gathered.
import { InputError } from '../../errors.js';
import type { Name } from '../../model/model.js';
import { ownerOf } from '../../model/names.js';
import {
  actionName,
  nameOfValue,
  stateName,
  type Described,
  type Findings,
} from '../../presentation/findings.js';

export type Column = 'states' | 'values' | 'lower' | 'upper' | 'relativeValues' | 'policy' | 'stagePolicies';

/** Some consecutive states, counted from 0. Only the columns that were asked for need be there. */
export interface Piece extends Pick<Findings, Exclude<Column, 'states'>> {
  stateCount: number;
  stateName(state: number): Name;
  actionName(policy: Int32Array, state: number): Name | null;
}

/** A list of numbers or names. */
export interface List {
  length: number;
  at(index: number): unknown;
}

/** Something that was computed beside the values, such as the occupancy. */
export interface Section {
  name: string;
  fields: [string, unknown][];
  lists: Record<string, List>;
  /** The header in a CSV of each list that it gets. */
  headers: Record<string, string>;
  /** Present if the lists have an entry for each action, and not for each state. */
  stateOffsets?: Uint32Array;
}

export interface ResultTable {
  stateCount: number;
  /** The status, the sweeps and every other field that is not an array over the states. */
  fields: [string, unknown][];
  hasRelativeValues?: boolean;
  /** The number of `stagePolicies`, if there are any. */
  stageCount?: number;
  sections?: Section[];
  /** All states in order. One pass at a time is made, and there may be many. */
  pieces(columns: Column[]): AsyncIterable<Piece> | Iterable<Piece>;
}

export const NUMBER_COLUMNS = ['values', 'lower', 'upper', 'relativeValues'] as const;
const SECTIONS = ['optimum', 'loss', 'occupancy', 'actionValues'] as const;
const LISTED = [...NUMBER_COLUMNS, ...SECTIONS, 'states', 'policy', 'stagePolicies', 'verdicts'];

function fieldsOf(result: object): [string, unknown][] {
  return Object.entries(result).filter(
    ([key, value]) => !LISTED.includes(key) && value !== undefined && typeof value !== 'function',
  );
}

/** Refuses findings that belong to another model. */
export function checkFindings({ stateCount, stateOffsets }: Described, result: Findings): void {
  const check = (name: string, found: number | undefined, expected: number | undefined, noun: string) => {
    if (found !== undefined && found === expected) return;
    throw new InputError(`The ${name} has ${found} values, but the model has ${expected} ${noun}.`);
  };
  check('result', result?.values?.length, stateCount, 'states');
  for (const name of SECTIONS) {
    if (result[name] === undefined) continue;
    const found = result[name]?.values?.length;
    if (name === 'actionValues') check(`result's ${name}`, found, stateOffsets?.[stateCount], 'actions');
    else check(`result's ${name}`, found, stateCount, 'states');
  }
}

function sectionOf(model: Described, result: Findings, name: (typeof SECTIONS)[number]): Section {
  const { values, lower, upper } = result[name]!;
  const list = (at: List['at']): List => ({ length: values.length, at });
  const stem = name === 'actionValues' ? 'choice' : name;
  const section = {
    name,
    fields: fieldsOf(result[name]!),
    lists: { values, lower, upper },
    headers: { values: stem, lower: `${stem}_lower`, upper: `${stem}_upper` },
  };
  if (name === 'optimum') {
    const policy = list((state) => actionName(model, state, result.optimum!.policy[state]));
    return {
      ...section,
      lists: { ...section.lists, policy },
      headers: { ...section.headers, policy: 'optimum_action' },
    };
  }
  if (name !== 'actionValues') return section;
  const stateOffsets = model.stateOffsets!;
  const states = list((row) => stateName(model, ownerOf(stateOffsets, row)));
  const actions = list((row) => {
    const state = ownerOf(stateOffsets, row);
    return actionName(model, state, row - stateOffsets[state]);
  });
  return {
    ...section,
    stateOffsets,
    lists: { states, actions, ...section.lists, verdicts: result.actionValues!.verdicts },
    headers: { actions: stem, ...section.headers, values: 'choice_value', verdicts: 'choice_verdict' },
  };
}

/** A result that is all in one piece, with the model's own names. */
export function tabulate(model: Described, result: Findings): ResultTable {
  const piece: Piece = {
    ...result,
    stateCount: model.stateCount,
    stateName: (state) => stateName(model, state),
    actionName: (policy, state) => actionName(model, state, policy[state]),
  };
  const changes = result.changes?.map((change) => ({
    ...change,
    state: nameOfValue(change.state),
    action: nameOfValue(change.action),
    better: nameOfValue(change.better),
  }));
  return {
    stateCount: model.stateCount,
    fields: fieldsOf({ ...result, changes }),
    hasRelativeValues: result.relativeValues !== undefined,
    stageCount: result.stagePolicies?.length,
    sections: SECTIONS.filter((name) => result[name]).map((name) => sectionOf(model, result, name)),
    pieces: () => [piece],
  };
}

/** One column of a table, as a list for each piece. */
export async function* listsOf(
  table: ResultTable,
  columns: Column[],
  entry: (piece: Piece, state: number) => unknown,
): AsyncGenerator<List> {
  for await (const piece of table.pieces(columns)) {
    yield { length: piece.stateCount, at: (state) => entry(piece, state) };
  }
}

export function numberColumns({ hasRelativeValues }: ResultTable) {
  return NUMBER_COLUMNS.filter((key) => key !== 'relativeValues' || hasRelativeValues);
}
