import type { FormulaModel, Model, Result } from '../node/index.js';
import { actionName, nameOfValue, stateName, type Findings } from '../presentation/findings.js';
import {
  counted,
  durationText,
  gapSentence,
  lowerText,
  UNKNOWN,
  upperText,
  valueText,
  widestGap,
} from '../presentation/numbers.js';
import { shownStates } from '../presentation/shown-states.js';
import { analysisTables, boundCells, type TextTable } from '../presentation/tables.js';
import {
  ENDINGS,
  meansSentences,
  questionText,
  sizeOf,
  sizeText,
  type Meaning,
  type Question,
  type Size,
} from '../presentation/words.js';
import { printable } from './terminal.js';

export { ENDINGS };

/** As many states as leave the whole summary on one screen. */
export const SHOWN_STATES = 10;
const LONGEST_NAME = 40;

/** All that a summary says, in a form that needs no whole vector. */
export interface Facts extends Meaning {
  title: string;
  size: Size;
  hasWeights: boolean;
  /** The states of `shownStates`. One without actions has the action null. */
  shown: { name: unknown; mark: string; lower: number; upper: number; action: unknown }[];
  /** As `widestGap` gives it. */
  widestGap: number;
  result: Omit<Result, 'values' | 'lower' | 'upper' | 'policy' | 'at' | 'policyAt'>;
  tables?: TextTable[];
}

type Asked = Question & { out?: string };

export function nameText(name: unknown): string {
  const letters = [...printable(String(nameOfValue(name)))];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join('')}…` : letters.join('');
}

export function sizeLine(title: string, model: Model | FormulaModel): string {
  return `${title}: ${sizeText(sizeOf(model))}`;
}

function aligned({ rows, numeric }: Omit<TextTable, 'title'>): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number) => {
    if (numeric.includes(column)) return cell.padStart(widths[column]);
    return column + 1 < widths.length ? cell.padEnd(widths[column]) : cell;
  };
  return rows.map((row) => row.map(pad).join('  '));
}

function stateTable({ shown }: Facts): string[] {
  const rows = shown.map(({ name, mark, lower, upper, action }) => [
    nameText(name) + mark,
    ...boundCells(lower, upper),
    action === null ? '-' : nameText(action),
  ]);
  return [
    ...aligned({ rows: [['state', 'value', 'lower', 'upper', 'action'], ...rows], numeric: [1, 2, 3] }),
    ...(rows.some(([, value]) => value === UNKNOWN) ? [`${UNKNOWN} means that no digit is proved.`] : []),
  ];
}

function restLines(hidden: number, out: string | undefined): string[] {
  const more = hidden > 0 ? [`… and ${counted(hidden, 'more state')}.`] : [];
  const written = /\.html$/i.test(out ?? '') ? 'The report is' : 'All states are';
  if (out) return [[...more, `${written} in ${out}.`].join(' ')];
  return more.map((line) => `${line} --out FILE or --json gives them all.`);
}

function titled({ title, rows, numeric }: TextTable): string[] {
  return [
    '',
    title + (rows.length ? ':' : '.'),
    ...aligned({ rows: rows.map((row) => row.map(nameText)), numeric }),
  ];
}

function weightLines({ hasWeights, result: { rho, rhoStar, rewardBound } }: Facts): string[] {
  if (!hasWeights || rho === undefined) return [];
  return [
    `Under the weights: ρ ≤ ${upperText(rho)}, ρ* ≥ ${lowerText(rhoStar!)}, M = ${valueText(rewardBound!)}.`,
  ];
}

export function summaryOf(facts: Facts, flags: Asked): string[] {
  const { status, sweeps, elapsedMs, backend, adapter, backendReason } = facts.result;
  return [
    `${facts.title}: ${sizeText(facts.size)}`,
    questionText(facts, flags),
    '',
    ...stateTable(facts),
    ...restLines(facts.size.states - SHOWN_STATES, flags.out),
    ...(facts.tables ?? []).flatMap(titled),
    '',
    `${ENDINGS[status]}. ${gapSentence(facts.widestGap)}`,
    ...weightLines(facts),
    ...meansSentences(facts.result.solvedBy),
    `${counted(sweeps, 'sweep')} in ${durationText(elapsedMs)} on ${backend} (${adapter}): ${backendReason}.`,
  ];
}

/** A solve on one screen. Values have only proved digits, and bounds are rounded outward. */
export function summary(
  title: string,
  model: Model | FormulaModel,
  result: Facts['result'] & Findings,
  flags: Asked,
): string[] {
  const shown = shownStates(model, SHOWN_STATES).map(({ index, mark }) => ({
    name: stateName(model, index),
    mark,
    lower: result.lower[index],
    upper: result.upper[index],
    action: actionName(model, index, result.policy[index]),
  }));
  const { minimize, discount, durations }: Meaning = model;
  const facts = { title, size: sizeOf(model), minimize, discount, durations, shown, result };
  const tables = analysisTables(model, result, SHOWN_STATES);
  return summaryOf({ ...facts, hasWeights: !!model.weights, widestGap: widestGap(result), tables }, flags);
}
