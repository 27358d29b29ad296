import type { Name } from '../../model/model.js';
import { areIndices } from '../actions.js';
import type { Reward } from '../content.js';
import { encodeItems, putInt64 } from '../io/bytes.js';
import { packTar, type Member } from '../io/tar.js';
import { distinctNames, rewardNames, type Exported } from '../output/exported.js';
import { portable, type Portable } from '../portable.js';
import { rowRewards } from '../rewards.js';
import { NAMES_GROUP, TOOL, type Annotation, type IndexFile } from './index-file.js';

const DOUBLE = { type: 'double', size: 64 };
const BOOL = { type: 'bool', size: 1 };
const REWARD_PARTS = { states: 'states', rows: 'choices' } as const;

type Put = (view: DataView, at: number, item: number) => void;

/** The members of the archive, and the annotations that describe them. */
class Archive {
  readonly members: Member[] = [];
  readonly annotations: Record<string, Record<string, Annotation>> = {};

  items(name: string, count: number, size: number, put: Put): void {
    this.members.push({ name, size: count * size, chunks: encodeItems(count, size, put) });
  }

  bytes(name: string, bytes: Uint8Array): void {
    this.members.push({ name, size: bytes.length, chunks: [bytes] });
  }

  integers(name: string, values: ArrayLike<number>): void {
    this.items(name, values.length, 8, (view, at, i) => putInt64(view, at, values[i]));
  }

  doubles(name: string, values: ArrayLike<number>): void {
    this.items(name, values.length, 8, (view, at, i) => view.setFloat64(at, values[i], true));
  }

  bits(name: string, count: number, members: ArrayLike<number>): void {
    const bytes = new Uint8Array(8 * Math.ceil(count / 64));
    for (let i = 0; i < members.length; i++) bytes[members[i] >>> 3] |= 1 << (members[i] & 7);
    this.bytes(name, bytes);
  }

  strings(folder: string, strings: string[]): void {
    const encoder = new TextEncoder();
    const offsets = [0];
    for (const text of strings) offsets.push(offsets[offsets.length - 1] + encoder.encode(text).length);
    const bytes = new Uint8Array(offsets[strings.length]);
    strings.forEach((text, i) => encoder.encodeInto(text, bytes.subarray(offsets[i])));
    this.integers(`${folder}/string-mapping.bin`, offsets);
    this.bytes(`${folder}/strings.bin`, bytes);
  }

  /** Returns the annotation's folder. */
  annotate(group: string, id: string, annotation: Annotation): string {
    this.annotations[group] = { ...this.annotations[group], [id]: annotation };
    return `annotations/${group}/${id}`;
  }
}

/** Identifiers are folder names from a small alphabet, and short enough for tar. The alias keeps the real name. */
function identifiers(names: string[]): string[] {
  const longest = 40;
  return distinctNames(
    names.map((name) =>
      name
        .toLowerCase()
        .replace(/[^0-9a-z_-]/g, '_')
        .slice(0, longest)
        .replace(/^(\d*)$/, '_$1'),
    ),
  );
}

/** Returns the number of distinct actions. */
function addActions(archive: Archive, { actions, stateOffsets }: Exported): number {
  if (!actions || areIndices(stateOffsets, actions)) return 0;
  const numbers = new Map<Name, number>();
  for (let row = 0; row < actions.length; row++)
    if (!numbers.has(actions[row])) numbers.set(actions[row], numbers.size);
  archive.items('actions/choices/values.bin', actions.length, 4, (view, at, row) =>
    view.setUint32(at, numbers.get(actions[row])!, true),
  );
  archive.strings('actions/choices', [...numbers.keys()].map(String));
  return numbers.size;
}

function addStateNames(archive: Archive, states: Name[]): void {
  const areIds = states.every(Number.isSafeInteger);
  const folder = archive.annotate(NAMES_GROUP, 'states', {
    'applies-to': ['states'],
    type: { type: areIds ? 'int' : 'string', size: 64 },
    '#strings': areIds ? undefined : states.length,
  });
  archive.integers(`${folder}/states/values.bin`, areIds ? (states as number[]) : states.map((_, i) => i));
  if (!areIds) archive.strings(`${folder}/states`, states.map(String));
}

function addLabels(archive: Archive, { labels = {}, stateCount }: Exported): void {
  const names = Object.keys(labels).filter((name) => name !== 'init');
  identifiers(names).forEach((id, i) => {
    const folder = archive.annotate('aps', id, {
      alias: names[i],
      'applies-to': ['states'],
      type: BOOL,
    });
    archive.bits(`${folder}/states/values.bin`, stateCount, labels[names[i]]);
  });
}

function addRewards(archive: Archive, model: Portable, notices: string[]): void {
  // PRISM passes over the rewards of a Markov chain's choices. There a state and its one choice are the same.
  const rewards = model.rewards.map((reward): Reward =>
    model.isChain ? { states: rowRewards(model, reward).rows } : reward,
  );
  if (model.isChain && model.rewards.some(({ rows }) => rows))
    notices.push(
      "A Markov chain's actions have no rewards in PRISM, so each state has the whole reward of its step.",
    );
  if (rewards.some(({ rows }) => rows?.some((reward) => reward < 0)))
    notices.push('PRISM reads the negative rewards of actions as 0.');
  const names = rewardNames(model);
  identifiers(names).forEach((id, i) => {
    // A reward needs a file, even if it is all zeros.
    const reward =
      rewards[i].rows || rewards[i].states ? rewards[i] : { states: new Float64Array(model.stateCount) };
    const parts = (['states', 'rows'] as const).filter((part) => reward[part]);
    const folder = archive.annotate('rewards', id, {
      alias: names[i],
      'applies-to': parts.map((part) => REWARD_PARTS[part]),
      type: DOUBLE,
    });
    for (const part of parts) archive.doubles(`${folder}/${REWARD_PARTS[part]}/values.bin`, reward[part]!);
  });
}

function addVariables(archive: Archive, { variables = {}, stateCount }: Exported): IndexFile['valuations'] {
  const columns = Object.entries(variables).map(([name, values]) => {
    const isInt = Array.prototype.every.call(values, (x) => (x | 0) === x);
    return { name, values, isInt, bytes: isInt ? 4 : 8 };
  });
  if (!columns.length) return undefined;
  const size = columns.reduce((sum, { bytes }) => sum + bytes, 0);
  archive.items('valuations/states/valuations.bin', stateCount, size, (view, at, state) => {
    for (const { values, isInt, bytes } of columns) {
      if (isInt) view.setInt32(at, values[state], true);
      else view.setFloat64(at, values[state], true);
      at += bytes;
    }
  });
  const layout = columns.map(({ name, isInt }) => ({
    name,
    type: isInt ? { type: 'int', size: 32 } : DOUBLE,
  }));
  return { states: { unique: false, classes: [{ variables: layout }] } };
}

export function write(given: Exported, notices: string[]): ReadableStream<Uint8Array> {
  const model = portable(given, 'UMB', notices);
  const { stateCount, discount, minimize, initialStates, isChain, addedLoops, addedStart } = model;
  const archive = new Archive();
  if (!isChain) archive.integers('state-to-choices.bin', model.stateOffsets);
  archive.integers('choice-to-branches.bin', model.rowOffsets);
  archive.integers('branch-to-target.bin', model.targets);
  archive.doubles('branch-to-probability.bin', model.probabilities);
  archive.bits('state-is-initial.bin', stateCount, initialStates);
  if (model.states) addStateNames(archive, Array.from(model.states));
  addLabels(archive, model);
  addRewards(archive, model, notices);
  if (addedLoops.length) {
    const folder = archive.annotate(TOOL, 'terminal', { 'applies-to': ['states'], type: BOOL });
    archive.bits(`${folder}/states/values.bin`, stateCount, addedLoops);
  }
  const index: IndexFile = {
    'format-version': 1,
    'format-revision': 0,
    'file-data': { tool: TOOL, parameters: { discount, minimize, addedStart: addedStart || undefined } },
    'transition-system': {
      time: 'discrete',
      '#players': isChain ? 0 : 1,
      '#states': stateCount,
      '#initial-states': new Set(Array.from(initialStates)).size,
      '#choices': model.rowOffsets.length - 1,
      '#choice-actions': addActions(archive, model),
      '#branches': model.targets.length,
      '#branch-actions': 0,
      '#observations': 0,
      'branch-probability-type': DOUBLE,
    },
    annotations: archive.annotations,
    valuations: addVariables(archive, model),
  };
  const ours = [
    discount !== 1 && 'the discount',
    minimize && 'the direction',
    model.states && 'the names of the states',
  ].filter(Boolean);
  if (ours.length)
    notices.push(`UMB has no standard place for ${ours.join(' or ')}: only wessels will read that back.`);
  const bytes = new TextEncoder().encode(JSON.stringify(index, undefined, 2));
  return packTar([{ name: 'index.json', size: bytes.length, chunks: [bytes] }, ...archive.members]);
}
