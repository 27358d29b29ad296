// Says which of a model's files and sheets hold transitions, and in what form.
import { show } from '../../check.js';
import { listed } from '../content.js';
import { refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { assuming, bareList, byHeader, byPosition, isListHeader, unknownTable } from './header.js';
import { namedMatrix } from './named-matrix.js';
import { speaksOfReward } from './roles.js';
import { MOST_TITLES, samplesOf, widest, type Sample } from './sample.js';
import { squareMatrix } from './square.js';
import { holdsTransitions, type Table } from './table.js';

/** A file or a sheet. */
export interface Candidate {
  /** Its name without folder or extension. */
  title: string;
  samples: Sample[];
  table?: Table;
}

/** MDPSolver reads its two files by position, whatever their first line says. */
const MDPSOLVER_COLUMNS = 'state,action,next,probability';

function titleOf({ name, sheet }: Source): string {
  return sheet ?? (name.replace(/^.*[\\/]/, '').replace(/(\.\w+)?(\.gz|\.xz)?$/i, '') || name);
}

async function asMatrix(samples: Sample[], options: ReadOptions): Promise<Table | undefined> {
  const isKnown = options.columns === 'matrix';
  for (const sample of samples) {
    const isList = !isKnown && sample.records.slice(0, MOST_TITLES).some(({ cells }) => isListHeader(cells));
    const table =
      (await namedMatrix(sample, options)) ?? (isList ? undefined : await squareMatrix(sample, isKnown));
    if (table) return table;
  }
  return undefined;
}

export const isMain = (candidate: Candidate): candidate is Required<Candidate> =>
  !!candidate.table && holdsTransitions(candidate.table);

/** The table, if its header, its sums or the user say what it is. */
async function evident(samples: Sample[], options: ReadOptions): Promise<Table | undefined> {
  const { columns } = options;
  if (columns === 'matrix') return asMatrix(samples, options);
  if (columns !== undefined) return byPosition(samples, columns, options);
  return (await asMatrix(samples, options)) ?? byHeader(samples, options);
}

async function findTables(some: Candidate[], isPair: boolean, options: ReadOptions): Promise<void> {
  for (const candidate of some) candidate.table = await evident(candidate.samples, options);
  if (options.columns !== undefined) return;
  // The widest first: beside a table with actions, three columns are rewards.
  const open = some
    .filter(({ table }) => !table)
    .sort((a, b) => widest(b.samples).width - widest(a.samples).width);
  for (const candidate of open) {
    const mains = some.filter(isMain);
    if (mains.some(({ table }) => table.columns.action !== undefined)) return;
    const { width, ...sample } = widest(candidate.samples);
    const isMdpSolver = isPair && !mains.length && width === MDPSOLVER_COLUMNS.split(',').length;
    candidate.table = isMdpSolver
      ? assuming(sample, MDPSOLVER_COLUMNS, options)
      : bareList(candidate.samples, options);
  }
}

function onlyRewards({ source, titles, ignored }: Table): Error {
  const others = ignored.flatMap((index) => titles[index].trim() || []);
  const hint = `. If ${listed(others)} are next states, their rows must begin with the same names and hold numbers`;
  return refusal(
    source.name,
    `it holds only rewards; give the file of transitions too${others.length ? hint : ''}`,
  );
}

/** Finds the tables of transitions. One whose name speaks of rewards is tried only if no other holds any. */
export async function recognise(sources: Source[], options: ReadOptions): Promise<Candidate[]> {
  const all: Candidate[] = [];
  for (const source of sources) all.push({ title: titleOf(source), samples: await samplesOf(source) });
  const isPair = sources.length === 2 && sources.every(({ sheet }) => sheet === undefined);
  const [likely, unlikely] = [false, true].map((wanted) =>
    all.filter(({ title }) => speaksOfReward(title) === wanted),
  );
  await findTables(likely, isPair, options);
  if (!all.some(isMain)) await findTables(unlikely, isPair && !likely.length, options);
  if (all.some(isMain)) return all;
  const [{ table, samples }] = [...likely, ...unlikely];
  throw table ? onlyRewards(table) : unknownTable(samples, options);
}

/** Several tables of transitions are one for each action, so they have to be alike. */
export function checkAlike(mains: Required<Candidate>[], options: ReadOptions): void {
  if (mains.length < 2) return;
  const sheets = mains.flatMap(({ table }) => table.source.sheet ?? []);
  if (sheets.length > 1 && options.sheet === undefined) {
    const each = mains.some(({ table }) => table.columns.action !== undefined)
      ? ''
      : `. If each is one action, list them all, with any sheet of rewards, as in --sheet ${show(sheets.join())}`;
    throw refusal(
      mains[1].table.source.name,
      `several sheets hold transitions. If each is a model, choose one, as in --sheet ${show(sheets[0])}${each}`,
    );
  }
  const kindOf = ({ nexts, columns, rewards }: Table) =>
    String([
      !nexts,
      columns.probability === undefined,
      columns.terminated === undefined,
      ...rewards.map(({ name }) => name.toLowerCase()),
    ]);
  for (const { title, table } of mains) {
    const fail = (problem: string) => refusal(table.source.name, problem);
    if (table.columns.action !== undefined)
      throw fail(
        'a CSV model is one table of transitions, or one without a column of actions for each action, and at most one of rewards',
      );
    if (kindOf(table) !== kindOf(mains[0].table))
      throw fail(`as one action's table, it needs the same columns as ${mains[0].table.source.name}`);
    if (mains.filter((other) => other.title === title).length > 1)
      throw fail(`two tables would be the action ${show(title)}; rename one`);
  }
}
