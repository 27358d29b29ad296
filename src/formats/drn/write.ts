import type { Name } from '../../model/model.js';
import { encodeText, toStream } from '../io/streams.js';
import { distinctNames, rewardNames, settingsNotice, type Exported } from '../output/exported.js';
import { portable, type Portable } from '../portable.js';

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

/** For each state, its labels as they follow its id. */
function labelTexts({ stateCount, labels, initialStates }: Portable, cleaner: Cleaner): string[] {
  const sets = Object.entries({ ...labels, init: initialStates });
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

function* lines(model: Portable, texts: Texts): Generator<string> {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities, rewards } = model;
  const variables = Object.values(model.variables ?? {});
  const vector = (part: 'states' | 'rows', at: number) =>
    rewards.length ? ` [${rewards.map((reward) => numberText(reward[part]?.[at] ?? 0)).join(', ')}]` : '';
  yield `@type: ${model.isChain ? 'DTMC' : 'MDP'}\n@value_type: double\n@parameters\n\n@reward_models\n${texts.rewards.join(' ')}\n`;
  yield `@nr_states\n${stateCount}\n@nr_choices\n${rowOffsets.length - 1}\n@model\n`;
  for (let state = 0; state < stateCount; state++) {
    const [first, end] = [stateOffsets[state], stateOffsets[state + 1]];
    yield `state ${state}${vector('states', state)}${texts.labels[state]}\n`;
    if (variables.length)
      yield `//[${variables.map((values, i) => `${texts.variables[i]}=${values[state]}`).join('\t& ')}]\n`;
    for (let row = first; row < end; row++) {
      yield `\taction ${texts.actions?.[row] ?? row - first}${vector('rows', row)}\n`;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
        yield `\t\t${targets[t]} : ${probabilities[t]}\n`;
    }
  }
}

export function write(given: Exported, notices: string[]): ReadableStream<Uint8Array> {
  const changes: string[] = [];
  const model = portable(given, 'DRN', changes);
  const cleaner = new Cleaner();
  const texts: Texts = {
    rewards: rewardNames(model, (name) => cleaner.clean(name, NOT_IN_WORD)),
    labels: labelTexts(model, cleaner),
    variables: distinctNames(
      Object.keys(model.variables ?? {}).map((name) => cleaner.clean(name, NOT_IN_VARIABLE)),
    ),
    actions: model.actions && Array.from(model.actions, (name) => cleaner.clean(name, NOT_IN_WORD)),
  };
  notices.push(...settingsNotice('DRN', model));
  if (model.states)
    notices.push('DRN cannot hold the ids or names of the states: they are numbered from 0, in order.');
  if (cleaner.changed) notices.push('DRN cannot hold some characters of the names: they became underscores.');
  if (Object.values(model.labels ?? {}).some((members) => !members.length)) {
    notices.push('DRN cannot hold a label that no state has.');
  }
  notices.push(...changes);
  return toStream(encodeText(lines(model, texts)));
}
