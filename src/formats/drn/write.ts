import { expectations } from '../../model/expectation.js';
import type { Name } from '../../model/model.js';
import { checkRows } from '../../model/row-rules.js';
import type { Reward } from '../content.js';
import { encodeText, toStream } from '../io/streams.js';
import { distinctNames, loopNotice, rewardNames, settingsNotice, type Exported } from '../output/exported.js';

/** Replaces the characters that would end a name, and remembers that it had to. */
class Cleaner {
  changed = false;

  clean(name: Name, forbidden: RegExp): string {
    const text = String(name).replace(forbidden, '_') || '_';
    this.changed ||= text !== String(name);
    return text;
  }
}

const NOT_IN_WORD = /[\s\p{Cc}[\]]|^@|^\/\//gu;
const NOT_IN_LABEL = /[\p{Cc}"]|^\s/gu;
const NOT_IN_VARIABLE = /[\s\p{Cc}[\]&=!]/gu;

/** DRN has no rewards on transitions, so each action gets their expectation. */
function withoutTransitionPart(model: Exported, reward: Reward): Reward {
  if (!reward.transitions) return reward;
  const { means } = expectations(
    model,
    checkRows(model, false, () => true),
    reward.transitions,
  );
  return { ...reward, rows: means.map((mean, row) => mean + (reward.rows?.[row] ?? 0)) };
}

/** For each state, its labels as they follow its id. */
function labelTexts({ stateCount, labels, initialStates }: Exported, cleaner: Cleaner): string[] {
  const sets = Object.entries({ ...labels, ...(initialStates && { init: initialStates }) });
  const names = distinctNames(sets.map(([name]) => cleaner.clean(name, NOT_IN_LABEL)));
  const texts = Array.from({ length: stateCount }, () => '');
  sets.forEach(([, members], i) => {
    const text = /^\w+$/.test(names[i]) ? ` ${names[i]}` : ` "${names[i]}"`;
    for (let k = 0; k < members.length; k++) texts[members[k]] += text;
  });
  return texts;
}

/** As C's strtod reads it. */
function numberText(value: number): string {
  return Number.isFinite(value) ? String(value) : value > 0 ? 'inf' : '-inf';
}

interface Texts {
  rewards: string[];
  labels: string[];
  variables: string[];
  actions?: string[];
}

function* lines(model: Exported, texts: Texts): Generator<string> {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities } = model;
  const rewards = model.rewards.map((reward) => withoutTransitionPart(model, reward));
  const variables = Object.values(model.variables ?? {});
  const vector = (part: 'states' | 'rows', at: number) =>
    rewards.length ? ` [${rewards.map((reward) => numberText(reward[part]?.[at] ?? 0)).join(', ')}]` : '';
  const NOWHERE = -1;
  yield `@type: MDP\n@value_type: double\n@parameters\n\n@reward_models\n${texts.rewards.join(' ')}\n`;
  yield `@nr_states\n${stateCount}\n@nr_choices\n${rowOffsets.length - 1 + countTerminal(model)}\n@model\n`;
  for (let state = 0; state < stateCount; state++) {
    const [first, end] = [stateOffsets[state], stateOffsets[state + 1]];
    yield `state ${state}${vector('states', first < end ? state : NOWHERE)}${texts.labels[state]}\n`;
    if (variables.length)
      yield `//[${variables.map((values, i) => `${texts.variables[i]}=${values[state]}`).join('\t& ')}]\n`;
    if (first === end) yield `\taction 0${vector('rows', NOWHERE)}\n\t\t${state} : 1\n`;
    for (let row = first; row < end; row++) {
      yield `\taction ${texts.actions?.[row] ?? row - first}${vector('rows', row)}\n`;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
        yield `\t\t${targets[t]} : ${probabilities[t]}\n`;
    }
  }
}

function countTerminal({ stateOffsets }: Exported): number {
  return stateOffsets.reduce((count, offset, i) => count + Number(offset === stateOffsets[i + 1]), 0);
}

export function write(model: Exported, notices: string[]): ReadableStream<Uint8Array> {
  const cleaner = new Cleaner();
  const texts: Texts = {
    rewards: rewardNames(model, (name) => cleaner.clean(name, NOT_IN_WORD)),
    labels: labelTexts(model, cleaner),
    variables: distinctNames(
      Object.keys(model.variables ?? {}).map((name) => cleaner.clean(name, NOT_IN_VARIABLE)),
    ),
    actions: model.actions && Array.from(model.actions, (name) => cleaner.clean(name, NOT_IN_WORD)),
  };
  notices.push(...settingsNotice('DRN', model), ...loopNotice('DRN', countTerminal(model)));
  if (model.states)
    notices.push('DRN cannot hold the ids or names of the states: they are numbered from 0, in order.');
  if (cleaner.changed) notices.push('DRN cannot hold some characters of the names: they became underscores.');
  if (Object.values(model.labels ?? {}).some((members) => !members.length)) {
    notices.push('DRN cannot hold a label that no state has.');
  }
  if (model.rewards.some(({ transitions }) => transitions)) {
    notices.push(
      'DRN cannot hold rewards on transitions: each action has their expectation, rounded to a double.',
    );
  }
  return toStream(encodeText(lines(model, texts)));
}
