import { isNearOne } from '../../model/row-rules.js';
import type { Rows } from '../../model/model.js';
import { sumRange } from '../../rounding.js';
import { listed, type Content } from '../content.js';
import { terminalNotice } from '../endings.js';
import { hasMagic, refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { byHeader } from './header.js';
import { checkAlike, isMain, recognise, type Candidate } from './recognise.js';
import { findRewardTable } from './reward-table.js';
import { readRewards } from './rewards.js';
import { speaksOfReward } from './roles.js';
import { likelySlips } from './slips.js';
import { tableNotices, type Table } from './table.js';
import { readTransitions, type Transitions } from './transitions.js';

/** A workbook stands for its sheets. */
async function withSheets(sources: Source[], options: ReadOptions, notices: string[]): Promise<Source[]> {
  const tables: Source[] = [];
  for (const source of sources) {
    const isWorkbook = hasMagic(source.head, 'PK\x03\x04');
    tables.push(
      ...(isWorkbook
        ? await (await import('../xlsx/sheets.js')).sheetsOf(source, options, notices)
        : [source]),
    );
  }
  return tables;
}

function arePercentages({ rowOffsets, probabilities }: Rows): boolean {
  return rowOffsets.subarray(1).every((end, row) => {
    const length = end - rowOffsets[row];
    return !length || isNearOne(sumRange(probabilities, rowOffsets[row], end) / 100, length);
  });
}

/** A workbook may have sheets of notes, so only a sheet that was asked for, or that speaks of rewards, is read. */
function mayHoldRewards({ title, samples, table }: Candidate, options: ReadOptions): boolean {
  const [{ source, records }] = samples;
  const isWanted = source.sheet === undefined || options.sheet !== undefined;
  return (
    isWanted || !!table || /^[rc]$/i.test(title) || [title, ...(records[0]?.cells ?? [])].some(speaksOfReward)
  );
}

async function otherRewards(
  others: Candidate[],
  { table: main, samples: own }: Required<Candidate>,
  model: Transitions,
  options: ReadOptions,
) {
  const nameOf = ({ samples }: Candidate) => samples[0].source.name;
  const [second, third] = others.filter((other) => mayHoldRewards(other, options));
  const notices = others.flatMap((other) =>
    mayHoldRewards(other, options)
      ? []
      : `Ignored ${nameOf(other)}. If it holds rewards, list it in --sheet after the transitions.`,
  );
  if (third)
    throw refusal(
      nameOf(third),
      `it is no table of transitions, and ${nameOf(second)} would be the one table of rewards`,
    );
  if (second && main.rewards.length)
    notices.push(`Ignored ${nameOf(second)}, because ${main.source.name} has rewards of its own.`);
  if (!second || main.rewards.length) return { rewards: model.rewards, notices };
  // "0,5" is a state and its reward, except beside a table in which commas are decimal marks.
  const hasDecimalCommas =
    options.decimalMark === ',' ||
    own.some(
      ({ delimiter, records }) =>
        delimiter === main.delimiter &&
        records.some(({ cells }) => cells.some((cell) => /^-?\d+,\d+$/.test(cell))),
    );
  const samples = second.samples.filter(
    ({ delimiter }) => delimiter !== ',' || !hasDecimalCommas || byHeader(second.samples, options),
  );
  const read = await readRewards(findRewardTable(samples, second.title, model, options), model, options);
  return { rewards: read.rewards, notices: [...notices, ...read.notices] };
}

/** Before steps are suggested in place of rewards, the columns that could be the reward are. */
function checkUnnamedRewards(
  { source, titles, ignored, nexts = [] }: Table,
  { named, ids }: Transitions,
  options: ReadOptions,
): void {
  if (options.steps || options.needsReward === false || options.reward !== undefined) return;
  const { stateOffsets } = named.content;
  const rowless = new Set(
    named.stateCodes.filter((_, state) => stateOffsets[state] === stateOffsets[state + 1]),
  );
  const open = [
    ...ignored,
    ...nexts.flatMap(({ name, index }) => (rowless.has(ids.states.codeOf(name)) ? index : [])),
  ];
  const names = open.flatMap((index) => titles[index]?.trim() || []);
  if (!names.length) return;
  const others =
    'Otherwise add the file that holds them, count steps with --steps, or ask for a probability with --reach';
  throw refusal(
    source.name,
    `it has no rewards by a known name. If a column holds them, name it with --reward: ${listed(names)}. ${others}`,
  );
}

/** What in the tables could make a row miss its sum. */
function suspicions([{ ignored, nexts, guesses }, second]: Table[], hasTerminal: boolean): string[] {
  return [
    second &&
      'Each table was read as one action: one that holds rewards needs the word reward or cost in its name.',
    ignored.length && !nexts && 'If an ignored column matters, say what each is with --columns.',
    !nexts &&
      guesses.some((guess) => guess.includes('no known header')) &&
      'The columns were guessed: if they are others, give --columns.',
    nexts &&
      hasTerminal &&
      'A column without a row was read as a next state: if it is a reward, name it with --reward.',
  ].filter((hint) => typeof hint === 'string');
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const notices: string[] = [];
  const candidates = await recognise(await withSheets(sources, options, notices), options);
  const mains = candidates.filter(isMain);
  checkAlike(mains, options);
  const tables = mains.map(({ table }) => table);
  const [main] = tables;
  if (options.outcome !== undefined && main.columns.outcome === undefined)
    throw refusal(main.source.name, '--outcome does not apply, as there is no idoutcome column');
  const model = await readTransitions(
    tables,
    mains.map(({ title }) => title),
    options,
  );
  const { content } = model.named;
  const earned = await otherRewards(
    candidates.filter((candidate) => !isMain(candidate)),
    mains[0],
    model,
    options,
  );
  if (!earned.rewards.length) checkUnnamedRewards(main, model, options);
  const slips = likelySlips(content);
  const inPercent = !!main.nexts && !options.transpose && arePercentages(content);
  notices.push(...tables.flatMap(tableNotices), ...model.notices, ...earned.notices, ...slips);
  if (inPercent)
    notices.push(`Every row of ${main.source.name} sums to 100, so its numbers were read as percentages.`);
  return {
    ...content,
    rewards: earned.rewards,
    ends: model.ends,
    isMatrix: !!main.nexts || main.columns.action === undefined,
    inPercent,
    notices,
    sumHint: [...suspicions(tables, terminalNotice(content).length > 0), ...slips].join(' '),
  };
}
