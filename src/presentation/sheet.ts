// A result as plain data for the views. It can be posted from a worker, or stand in a page as JSON.
import type { Name } from '../model/model.js';
import { greatest } from '../ranking.js';
import { actionName, stateName, type Bounded, type Described, type Findings } from './findings.js';
import { sampleStates } from './sample.js';
import { INITIAL_MARK } from './shown-states.js';
import { briefTables, type TextTable } from './tables.js';
import { levelsOf, variablesOf, type Variable } from './variables.js';
import { MEASURES, quantityText } from './words.js';

/** Bounds on something, for each state of a sheet. */
export interface Quantity {
  kind: 'value' | 'loss' | 'occupancy';
  title: string;
  lower: number[];
  upper: number[];
}

/** An index into `actions` for each state of a sheet, or −1. */
export interface Choices {
  title: string;
  codes: number[];
}

/** The occupancy of all states of the model, by the value of one variable. */
export interface Marginal {
  levels: number[];
  totals: number[];
}

export interface Sheet {
  /** Of the model. The sheet has all of its states, or a sample. */
  stateCount: number;
  /** The initial states come first. */
  names: string[];
  /** The states that are listed for their own sake, and lie between those of the sample. */
  undrawn: number[];
  variables: (Variable & { marginal?: Marginal })[];
  quantities: Quantity[];
  policies: Choices[];
  actions: Name[];
  /** For each action, how it changes each variable on average. */
  moves?: number[][];
  /** State n of the sheet has the entries from `offsets[n]` on. */
  actionValues?: { offsets: number[]; codes: number[]; lower: number[]; upper: number[]; verdicts: string[] };
  tables: TextTable[];
}

/** A sample also lists this many of the initial states, and of those that are visited most. */
const FEATURED = 100;
const TABLE_STATES = 10;
/** So many states show well enough which way an action leads. */
const MOVE_SAMPLE = 2000;
/** More actions than the eight directions and a halt are no moves. */
const MOST_MOVES = 9;
/** About one for each pixel of a chart. */
const MARGINAL_POINTS = 1000;

function marginalOf({ levels, ranks }: ReturnType<typeof levelsOf>, occupancy: Float64Array): Marginal {
  const stride = Math.ceil(levels.length / MARGINAL_POINTS);
  const starts = Array.from(levels.filter((_, rank) => rank % stride === 0));
  const totals = starts.map(() => 0);
  ranks.forEach((rank, state) => rank >= 0 && (totals[Math.floor(rank / stride)] += occupancy[state]));
  return { levels: starts, totals };
}

function movesOf(model: Described, variables: Variable[], actions: Name[]): number[][] | undefined {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities } = model;
  if (!stateOffsets || !rowOffsets || !targets || !probabilities || actions.length > MOST_MOVES)
    return undefined;
  const sums = actions.map(() => ({ mass: 0, change: variables.map(() => 0) }));
  const count = Math.min(stateCount, MOVE_SAMPLE);
  for (let n = 0; n < count; n++) {
    // Steps of the golden ratio fall into line with no row or column of a grid.
    const state = count < stateCount ? Math.floor((((n * (Math.sqrt(5) - 1)) / 2) % 1) * stateCount) : n;
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      const sum = sums[actions.indexOf(actionName(model, state, row - stateOffsets[state])!)];
      for (let t = rowOffsets[row]; sum && t < rowOffsets[row + 1]; t++) {
        if (targets[t] === state) continue;
        sum.mass += probabilities[t];
        variables.forEach(
          ({ values }, v) => (sum.change[v] += probabilities[t] * (values[targets[t]] - values[state]) || 0),
        );
      }
    }
  }
  return sums.map(({ mass, change }) => change.map((total) => total / (mass || 1)));
}

/** The sheet of a result, with at most about `most` states. */
export function sheetOf(model: Described, findings: Findings, most: number): Sheet {
  const { stateCount, stateOffsets, initialStates = [] } = model;
  const { occupancy, optimum, loss, actionValues } = findings;
  const variables = variablesOf(model);
  const ranked = variables.map(({ values }) => levelsOf(values));
  const room = actionValues ? Math.ceil(most / (1 + actionValues.verdicts.length / stateCount)) : most;
  const sample = sampleStates(stateCount, ranked, room);
  const initial = new Set<number>(Array.prototype.slice.call(initialStates, 0, FEATURED));
  const isDrawn = new Uint8Array(stateCount);
  for (const state of sample) isDrawn[state] = 1;
  const visited = occupancy ? greatest(occupancy.values, FEATURED) : [];
  const added = visited.filter((state) => !isDrawn[state]);
  const states = [...initial, ...[...sample, ...added].filter((state) => !initial.has(state))];

  const codes = new Map<Name, number>();
  const codeOf = (state: number, choice: number) => {
    const name = actionName(model, state, choice);
    if (name !== null && !codes.has(name)) codes.set(name, codes.size);
    return name === null ? -1 : codes.get(name)!;
  };
  const choices = (title: string, policy: Int32Array) => ({
    title,
    codes: states.map((i) => codeOf(i, policy[i])),
  });
  const bounds = ({ lower, upper }: Bounded, indices = states) => ({
    lower: indices.map((index) => lower[index]),
    upper: indices.map((index) => upper[index]),
  });
  const quantities: Quantity[] = [
    { kind: 'value', title: quantityText(model, findings.criterion), ...bounds(findings) },
  ];
  if (loss) quantities.push({ kind: 'loss', title: 'Loss', ...bounds(loss) });
  if (occupancy)
    quantities.push({ kind: 'occupancy', title: MEASURES[occupancy.measure].title, ...bounds(occupancy) });
  const policies = optimum
    ? [choices('Given policy', findings.policy), choices('Best policy', optimum.policy)]
    : [choices(findings.criterion === 'horizon' ? 'First decision' : 'Policy', findings.policy)];

  const [offsets, rows, rowCodes]: number[][] = [[0], [], []];
  for (const state of actionValues ? states : []) {
    for (let row = stateOffsets![state]; row < stateOffsets![state + 1]; row++) {
      rows.push(row);
      rowCodes.push(codeOf(state, row - stateOffsets![state]));
    }
    offsets.push(rows.length);
  }
  const actions = [...codes.keys()];
  const isSummable = occupancy && !occupancy.upper.includes(Infinity);
  const needsMarginals = isSummable && (variables.length > 1 || sample.length < stateCount);
  return {
    stateCount,
    names: states.map((state) => stateName(model, state) + (initial.has(state) ? INITIAL_MARK : '')),
    undrawn: states.flatMap((state, n) => (isDrawn[state] ? [] : [n])),
    variables: variables.map((variable, n) => ({
      ...variable,
      values: states.map((state) => variable.values[state]),
      marginal: needsMarginals ? marginalOf(ranked[n], occupancy.values) : undefined,
    })),
    quantities,
    policies,
    actions,
    moves: variables.length > 1 ? movesOf(model, variables, actions) : undefined,
    actionValues: actionValues && {
      offsets,
      codes: rowCodes,
      ...bounds(actionValues, rows),
      verdicts: rows.map((row) => actionValues.verdicts[row]),
    },
    tables: briefTables(findings, TABLE_STATES),
  };
}
