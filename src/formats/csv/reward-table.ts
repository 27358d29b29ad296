// A table beside the transitions, with a reward for each state or for each state and action.
import { show } from '../../check.js';
import { listed } from '../content.js';
import { placeAt } from '../io/lines.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { nameIn } from './cells.js';
import { byHeader } from './header.js';
import { interpret, looseReward, noMeaning, withLooseNames, type Meaning } from './roles.js';
import { filled, isBlank, isNumber, widest, type Sample } from './sample.js';
import { tableAt, type NamedColumn, type Table } from './table.js';
import type { Transitions } from './transitions.js';

/** A header that names the state, and then either actions or one column of numbers. */
function byStateColumn(sample: Sample, title: string, { named, ids }: Transitions): Table | undefined {
  const actions = new Set(named.actionCodes);
  const isAction = (name: string) => name !== '' && actions.has(ids.actions.codeOf(name));
  const { records } = sample;
  for (const [at, header] of records.slice(0, -1).entries()) {
    const below = (index: number) => records.slice(at + 1).map(({ cells }) => cells[index] ?? '');
    const names = header.cells.slice(0, filled(header.cells)).map(nameIn);
    const byAction = names.flatMap((name, index): NamedColumn[] => (isAction(name) ? [{ index, name }] : []));
    const keys = names.length - byAction.length;
    const isNamed =
      keys === 1 ? !isNumber(names[0]) && byAction[0]?.index === 1 : keys === 0 && !names.some(isNumber);
    if (byAction.length > 1 && isNamed) {
      const meaning = {
        ...noMeaning(),
        columns: keys ? { state: 0 } : {},
        rewards: [looseReward(-1, title)],
      };
      return { ...tableAt(sample, header, true, meaning), byAction };
    }
    if (names.some(isNumber)) return undefined;
    const meaning = withLooseNames(interpret(header.cells), header.cells, below);
    const numeric = meaning.ignored.filter(
      (index) => names[index] && isNumber(below(index).find((cell) => !isBlank(cell))),
    );
    if (meaning.columns.state === undefined || !numeric.length) continue;
    if (numeric.length > 1) {
      const titles = listed(numeric.map((index) => names[index]));
      throw refusal(
        placeAt(sample.source.name, header.line),
        `name the column of rewards with --reward: ${titles}`,
      );
    }
    const [index] = numeric;
    const own = looseReward(index, names[index]);
    return tableAt(sample, header, true, {
      ...meaning,
      rewards: [{ ...own, isCost: own.isCost || looseReward(index, title).isCost }],
      ignored: meaning.ignored.filter((other) => other !== index),
      guesses: [...meaning.guesses, `the column ${show(own.name)} is the reward`],
    });
  }
  return undefined;
}

/** With no known header, the number of columns decides, and what the first of them holds. */
function byWidth(samples: Sample[], title: string, { named, ids }: Transitions): Table | undefined {
  const { width, ...sample } = widest(samples);
  const { records } = sample;
  const at = records.findIndex(({ cells }) => filled(cells) === width && isNumber(cells[width - 1]));
  if (at < 0) return undefined;
  const [states, actions] = [new Set(named.stateCodes), [...new Set(named.actionCodes)]];
  const rows = records.slice(at).map(({ cells }) => cells.slice(0, width - 1));
  const isKey = ([state, action]: string[]) =>
    states.has(ids.states.codeOf(state)) && (width < 3 || actions.includes(ids.actions.codeOf(action)));
  const areKeys = width > 1 && rows.every(isKey) && new Set(rows.map(String)).size === rows.length;
  const table = (columns: Meaning['columns'], index: number, reading: string) => {
    const heading = nameIn(records[at - 1]?.cells[index] ?? '');
    const rewards = [looseReward(index, looseReward(index, heading).isCost ? heading : title)];
    const guesses = [`which has no known header, the columns were read as ${reading}`];
    return tableAt(sample, records[at], false, { ...noMeaning(), columns, rewards, guesses }, width);
  };
  if (width === 1) return table({}, 0, 'one reward for each state');
  if (
    width === actions.length &&
    !(areKeys && width <= 3) &&
    (!sample.isWhole || rows.length === states.size)
  ) {
    const byAction = actions.map((code, index) => ({ index, name: String(ids.actions.nameOf(code)) }));
    return {
      ...table({}, -1, `the rewards of the actions ${listed(byAction.map(({ name }) => name))}`),
      byAction,
    };
  }
  if (width === 2) return table({ state: 0 }, 1, 'state,reward');
  return width === 3 ? table({ state: 0, action: 1 }, 2, 'state,action,reward') : undefined;
}

/** `title` is the name of the file or the sheet, which is the reward's name if it has no other. */
export function findRewardTable(
  samples: Sample[],
  title: string,
  model: Transitions,
  options: ReadOptions,
): Table {
  const table =
    byHeader(samples, options) ??
    samples.map((sample) => byStateColumn(sample, title, model)).find(Boolean) ??
    byWidth(samples, title, model);
  if (table && table.columns.next === undefined) return table;
  const shapes = 'state,reward or state,action,reward, one number a line, or a column for each action';
  throw refusal(
    samples[0].source.name,
    `a table of rewards is ${shapes}. Rewards of single transitions go beside their probabilities`,
  );
}
