// The short tables of a result, as text. The command aligns them, and pages turn them into elements.
import { greatest } from '../ranking.js';
import {
  actionName,
  nameOfValue,
  stateName,
  type Bounded,
  type Described,
  type Findings,
} from './findings.js';
import { lowerText, provedText, rangeText, upperText } from './numbers.js';
import { shownStates } from './shown-states.js';
import { MEASURES } from './words.js';

export interface TextTable {
  title: string;
  /** The header comes first. */
  rows: string[][];
  /** The columns that hold numbers. */
  numeric: number[];
}

/** Enough digits to compare two costs by, and few enough for several columns to fit a line. */
const BRIEF_DIGITS = 6;
/** A model with many actions would fill the screen with those of its first state. */
const ACTION_LINES = 12;

export const boundCells = (lower: number, upper: number) => [
  provedText(lower, upper),
  lowerText(lower),
  upperText(upper),
];
const cellsAt = ({ lower, upper }: Bounded, index: number) => boundCells(lower[index], upper[index]);
const brief = (lower: number, upper: number) => rangeText(lower, upper, BRIEF_DIGITS);

function lossTable(model: Described, { optimum, loss }: Findings, length: number): TextTable[] {
  if (!optimum || !loss) return [];
  const rows = shownStates(model, length).map(({ index: i, mark }) => [
    stateName(model, i) + mark,
    ...cellsAt(loss, i),
    provedText(optimum.lower[i], optimum.upper[i]),
    String(actionName(model, i, optimum.policy[i]) ?? '-'),
  ]);
  const header = ['state', 'loss', 'lower', 'upper', 'optimum', 'best action'];
  return [{ title: 'What it loses against the optimum', rows: [header, ...rows], numeric: [1, 2, 3, 4] }];
}

function changeTable({ changes, criterion }: Findings, length: number): TextTable[] {
  if (!changes) return [];
  if (!changes.length) return [{ title: 'No change of action is proved to help', rows: [], numeric: [] }];
  const rows = changes
    .slice(0, length)
    .map(({ state, action, better, gain, occupancy }) => [
      ...[state, action, better].map((name) => String(nameOfValue(name))),
      brief(gain.lower, gain.upper),
      brief(occupancy.lower, occupancy.upper),
    ]);
  const header = [
    'state',
    'action',
    'better',
    'gain each time',
    criterion === 'average' ? 'share' : 'visits',
  ];
  return [{ title: 'Where a change matters most', rows: [header, ...rows], numeric: [3, 4] }];
}

function actionTable(model: Described, { actionValues }: Findings, length: number): TextTable[] {
  const { stateOffsets } = model;
  if (!actionValues || !stateOffsets) return [];
  const rows: string[][] = [];
  let hidden = actionValues.verdicts.length;
  for (const { index: i, mark } of shownStates(model, length)) {
    const [first, count] = [stateOffsets[i], stateOffsets[i + 1] - stateOffsets[i]];
    if (rows.length && rows.length + count > ACTION_LINES) break;
    const all = Array.from({ length: count }, (_, choice) => choice);
    // If they do not all fit, those that may be best must be among the ones that do.
    const isWorse = (choice: number) => Number(actionValues.verdicts[first + choice] === 'worse');
    const shown =
      count > ACTION_LINES ? all.sort((a, b) => isWorse(a) - isWorse(b)).slice(0, ACTION_LINES) : all;
    for (const choice of shown.sort((a, b) => a - b)) {
      const names = [stateName(model, i) + mark, String(actionName(model, i, choice))];
      rows.push([...names, ...cellsAt(actionValues, first + choice), actionValues.verdicts[first + choice]]);
    }
    hidden -= shown.length;
  }
  const title = `Action values${hidden ? `, without ${hidden.toLocaleString('en')} more` : ''}`;
  const header = ['state', 'action', 'value', 'lower', 'upper', 'verdict'];
  return [{ title, rows: [header, ...rows], numeric: [2, 3, 4] }];
}

function occupancyTable(model: Described, { occupancy }: Findings, length: number): TextTable[] {
  if (!occupancy) return [];
  const { title, column } = MEASURES[occupancy.measure];
  const isWhole = model.stateCount <= length;
  const states = isWhole ? [...occupancy.values.keys()] : greatest(occupancy.values, length);
  const rows = states.map((i) => [String(stateName(model, i)), ...cellsAt(occupancy, i)]);
  const header = ['state', column, 'lower', 'upper'];
  return [
    { title: isWhole ? title : `${title}, where greatest`, rows: [header, ...rows], numeric: [1, 2, 3] },
  ];
}

function labelTable({ occupancy }: Findings): TextTable[] {
  const labels = Object.entries(occupancy?.labels ?? {});
  if (!labels.length) return [];
  const { title, column } = MEASURES[occupancy!.measure];
  const rows = labels.map(([name, { lower, upper }]) => [name, ...boundCells(lower, upper)]);
  return [
    { title: `${title}, by label`, rows: [['label', column, 'lower', 'upper'], ...rows], numeric: [1, 2, 3] },
  ];
}

/** What a page shows beside its table of all states. */
export function briefTables(findings: Findings, length: number): TextTable[] {
  return [...changeTable(findings, length), ...labelTable(findings)];
}

/** A table for each thing that was asked beside the values, of about this many states. */
export function analysisTables(model: Described, findings: Findings, length: number): TextTable[] {
  const few = Math.ceil(length / 2);
  return [
    ...lossTable(model, findings, few),
    ...changeTable(findings, few),
    ...actionTable(model, findings, length),
    ...occupancyTable(model, findings, length),
    ...labelTable(findings),
  ];
}
