import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import type { AnyModel, Name } from '../../model/model.js';
import { counted, type Content, type Reward } from '../content.js';
import { nameOfValue } from './names.js';

/** A model as the formats see one: every row sums to 1, and no transition has a discount of its own. */
export interface Exported extends Omit<Content, 'ends' | 'placeOf' | 'sumHint' | 'unread'> {
  stateCount: number;
  discount: number;
  minimize: boolean;
}

type Ending = Pick<Content, 'ends'> & Pick<AnyModel, 'rowMasses'>;

function extended(values: ArrayLike<number>, last: number): Float64Array {
  const longer = new Float64Array(values.length + 1);
  longer.set(values);
  longer[values.length] = last;
  return longer;
}

function unusedName(names: ArrayLike<Name>): Name {
  const used = Array.from(names);
  if (used.every((name) => typeof name === 'number')) return used.reduce((a, b) => Math.max(a, b)) + 1;
  let name = 'end';
  while (used.includes(name)) name += '_';
  return name;
}

/** Sends the transitions that end the process, and the probability that fading rows lack, to a new terminal state. */
function withEndState(model: Exported, { ends, rowMasses }: Ending): Exported {
  if (!rowMasses && !ends?.includes(1)) return model;
  const { stateCount: end, rowOffsets } = model;
  const newOffsets = new Uint32Array(rowOffsets.length);
  /** A column per transition, with one more entry in each fading row. */
  const widened = (entry: (t: number) => number, added: (mass: number) => number): Float64Array => {
    const column = new Growable(Float64Array);
    for (let row = 0; row + 1 < rowOffsets.length; row++) {
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) column.push(entry(t));
      if (rowMasses && rowMasses[row] < 1) column.push(added(rowMasses[row]));
      newOffsets[row + 1] = column.length;
    }
    return column.finish();
  };
  const rewards = model.rewards.map(({ states, transitions, ...rest }): Reward => ({
    ...rest,
    states: states && extended(states, 0),
    transitions:
      transitions &&
      widened(
        (t) => transitions[t],
        () => 0,
      ),
  }));
  const name = model.states ? unusedName(model.states) : end;
  const variables = Object.entries(model.variables ?? {}).map(([key, values]) => [key, extended(values, 0)]);
  return {
    ...model,
    stateCount: end + 1,
    stateOffsets: new Uint32Array(extended(model.stateOffsets, rowOffsets.length - 1)),
    rowOffsets: newOffsets,
    targets: new Uint32Array(
      widened(
        (t) => (ends?.[t] ? end : model.targets[t]),
        () => end,
      ),
    ),
    probabilities: widened(
      (t) => model.probabilities[t],
      (mass) => 1 - mass,
    ),
    rewards,
    states: model.states && [...Array.from(model.states), name],
    variables: Object.fromEntries(variables),
    notices: [
      ...model.notices,
      `Added the terminal state ${show(name)}, to which the process moves when it ends.`,
    ],
  };
}

function withLosses(notices: readonly string[], lost: string[]): string[] {
  return [...notices, ...lost.map((what) => `No written format holds ${what}.`)];
}

/** A file's content, with the settings and the notices of the model that was made of it. */
export function fromContent(content: Content, model: AnyModel): Exported {
  const { stateCount, probabilities, discount, minimize, rowMasses } = model;
  const notices = withLosses(model.notices, content.unread ?? []);
  return withEndState(
    { ...content, stateCount, probabilities, discount, minimize, notices },
    { ends: content.ends, rowMasses },
  );
}

export function fromModel(model: AnyModel): Exported {
  const { states, actions, rowMasses, transitionDiscounts } = model;
  const lost = [
    model.weights && 'the weights',
    model.durations && 'the durations',
    transitionDiscounts?.some((discount) => discount > 0 && discount < 1) &&
      'the discounts of single transitions',
  ].filter((what) => typeof what === 'string');
  const exported = {
    ...model,
    states: states && Array.from(states, nameOfValue),
    actions: actions && Array.from(actions, nameOfValue),
    rewards: [{ rows: model.rewards }],
    notices: withLosses([], lost),
  };
  const ends =
    transitionDiscounts && Uint8Array.from(transitionDiscounts, (discount) => Number(discount === 0));
  return withEndState(exported, { ends, rowMasses });
}

/** The flags that a reader of the file has to give again, as the format has no place for them. */
export function settingsNotice(format: string, { discount, minimize }: Exported): string[] {
  const flags = [discount !== 1 && `--discount ${discount}`, minimize && '--minimize'].filter(Boolean);
  return flags.length
    ? [`${format} cannot hold the discount or the direction: solve it with ${flags.join(' ')}.`]
    : [];
}

export function loopNotice(format: string, count: number): string[] {
  const states = counted(count, 'terminal state');
  return count ? [`Gave ${states} a self-loop without reward, which ${format} needs.`] : [];
}

/** Each reward's name, or its position from 1; distinct after `clean`. */
export function rewardNames({ rewards }: Exported, clean = (name: string) => name): string[] {
  return distinctNames(
    rewards.map(({ name }, i) => clean(name || (rewards.length > 1 ? `${i + 1}` : 'reward'))),
  );
}

export function distinctNames(names: string[]): string[] {
  const used = new Set<string>();
  for (let name of names) {
    while (used.has(name)) name += '_';
    used.add(name);
  }
  return [...used];
}
