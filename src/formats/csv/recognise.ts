// Says which of a model's files and sheets hold transitions, and in what form.
import { show } from '../../check.js';
import { refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { assuming, bareList, byHeader, byPosition, isListHeader, unknownTable } from './header.js';
import { MOST_TITLES, namedMatrix } from './named-matrix.js';
import { speaksOfReward } from './roles.js';
import { samplesOf, widest, type Sample } from './sample.js';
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

const isCalledRewards = (title: string) => /^[rc]$/i.test(title) || speaksOfReward(title);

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

/** The table, if its header, its sums or the user say what it is. */
async function evident(
  { title, samples }: Candidate,
  isAlone: boolean,
  options: ReadOptions,
): Promise<Table | undefined> {
  const { columns } = options;
  if (!isAlone && isCalledRewards(title)) {
    // Only a header can overrule such a name.
    const table = byHeader(samples, options);
    return table?.columns.probability === undefined ? undefined : table;
  }
  if (columns === 'matrix') return asMatrix(samples, options);
  if (columns !== undefined) return byPosition(samples, columns, options);
  return (await asMatrix(samples, options)) ?? byHeader(samples, options);
}

/** Finds the tables of transitions. What is left has no `table`, or one of rewards. */
export async function recognise(sources: Source[], options: ReadOptions): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  for (const source of sources) {
    const candidate = { title: titleOf(source), samples: await samplesOf(source) };
    candidates.push({ ...candidate, table: await evident(candidate, sources.length === 1, options) });
  }
  const open =
    options.columns === undefined
      ? candidates.filter(({ title, table }) => !table && (sources.length === 1 || !isCalledRewards(title)))
      : [];
  const hasActions = () =>
    candidates.some(({ table }) => table && holdsTransitions(table) && table.columns.action !== undefined);
  // The widest first: beside a table with actions, three columns are rewards.
  const isPair = sources.length === 2 && sources.every(({ sheet }) => sheet === undefined);
  for (const candidate of open.sort((a, b) => widest(b.samples).width - widest(a.samples).width)) {
    if (hasActions()) break;
    const { width, ...sample } = widest(candidate.samples);
    const isFirst = !candidates.some(({ table }) => table && holdsTransitions(table));
    candidate.table =
      isPair && isFirst && width === 4
        ? assuming(sample, MDPSOLVER_COLUMNS, options)
        : bareList(candidate.samples, options);
  }
  if (candidates.some(({ table }) => table && holdsTransitions(table))) return candidates;
  const unknown = candidates.find(
    ({ title, table }) => !table && (sources.length === 1 || !isCalledRewards(title)),
  );
  throw unknown
    ? unknownTable(unknown.samples, options)
    : refusal(sources[0].name, 'it holds only rewards; give the file of transitions too');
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
