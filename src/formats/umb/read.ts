import type { Name, Rows } from '../../model/model.js';
import { actionNames } from '../actions.js';
import { show } from '../../check.js';
import { listed, POMDP_NOTICE, type Content, type Reward } from '../content.js';
import { evenOffsets } from '../grouping.js';
import { readWhole } from '../io/bytes.js';
import { parseIndex } from '../io/numbers.js';
import { refusal, single, type Source } from '../io/source.js';
import { tarMembers } from '../io/tar.js';
import { reshaped } from '../reshape.js';
import { NAMES_GROUP, parseIndexFile, TOOL, type IndexFile } from './index-file.js';
import { bitSet, bytes, indices, Members, raw, reals, wantStrings, type Slot } from './members.js';
import { decodeValuations } from './valuations.js';

/** An index lists annotations, not states, so it is small. */
export const LARGEST_INDEX = 2 ** 24;

/** Each `want…` function asks for members, and returns a function that uses them once they have been read. */
interface Job {
  file: string;
  index: IndexFile;
  members: Members;
  counts: { states: number; choices: number; branches: number };
}

async function readIndex(source: Source): Promise<IndexFile> {
  for await (const { name, size, chunks } of tarMembers(source)) {
    if (name !== 'index.json') continue;
    if (size > LARGEST_INDEX)
      throw refusal(source.name, `index.json is larger than the limit of ${LARGEST_INDEX} bytes`);
    const text = await readWhole(source.name, chunks, (reader) => reader.take(size));
    return parseIndexFile(source.name, new TextDecoder().decode(text));
  }
  throw refusal(
    source.name,
    'this tar archive has no index.json, so it is not UMB; unpack it and give its files',
  );
}

function checkedOffsets(
  file: string,
  { name, value }: Slot<Uint32Array>,
  count: number,
  total: number,
): Uint32Array {
  const place = `${file}, ${name}`;
  if (!value && count !== total) throw refusal(place, 'it is missing, so the archive may be cut short');
  if (!value) return evenOffsets(count, 1);
  let ascends = value[0] === 0 && value[count] === total;
  for (let i = 0; i < count && ascends; i++) ascends = value[i] <= value[i + 1];
  if (!ascends) throw refusal(place, `its offsets must ascend from 0 to ${total}`);
  return value;
}

function wantRows({ file, index, members, counts: { states, choices, branches } }: Job): () => Rows {
  const type = index['transition-system']['branch-probability-type']!;
  const stateOffsets = members.want('state-to-choices.bin', indices(states + 1));
  const rowOffsets = members.want('choice-to-branches.bin', indices(choices + 1));
  const targets = members.want('branch-to-target.bin', indices(branches));
  const probabilities = members.want('branch-to-probability.bin', reals(file, type, branches));
  return () => {
    // In this order, each count is backed by data before an absent file's default is made from it.
    if (branches && !probabilities.value) throw refusal(file, `${probabilities.name} is missing`);
    return {
      rowOffsets: checkedOffsets(file, rowOffsets, choices, branches),
      stateOffsets: checkedOffsets(file, stateOffsets, states, choices),
      targets: targets.value ?? new Uint32Array(branches),
      probabilities: probabilities.value ?? new Float64Array(0),
    };
  };
}

export function actionName(text: string): Name | undefined {
  return String(parseIndex(text)) === text ? Number(text) : text || undefined;
}

function wantActions({ file, index, members, counts }: Job): (rows: Rows) => ArrayLike<Name> | undefined {
  const values = members.want('actions/choices/values.bin', raw(Uint32Array, counts.choices));
  const strings = wantStrings(members, file, 'actions/choices');
  return ({ stateOffsets }) => {
    if (!index['transition-system']['#choice-actions']) return undefined;
    const names = strings()?.map(actionName);
    if (!names) return values.value;
    if (values.value?.some((action) => action >= names.length))
      throw refusal(`${file}, ${values.name}`, 'an action has no name');
    return actionNames(stateOffsets, (row) => names[values.value?.[row] ?? 0]);
  };
}

function wantLabels({ file, index, members, counts }: Job): () => Pick<Content, 'labels' | 'initialStates'> {
  const initial = members.want('state-is-initial.bin', bitSet(counts.states));
  const slots = Object.entries(index.annotations?.aps ?? {}).map(
    ([id, { alias = id }]) =>
      [alias, members.want(`annotations/aps/${id}/states/values.bin`, bitSet(counts.states))] as const,
  );
  return () => {
    const initialStates =
      initial.value?.length && !ownParameters(index).addedStart ? initial.value : undefined;
    const labels = Object.fromEntries(slots.map(([name, { value }]) => [name, value ?? new Uint32Array(0)]));
    if (Object.keys(labels).length < slots.length)
      throw refusal(file, 'two of its labels have the same name');
    return { labels: { ...(initialStates && { init: initialStates }), ...labels }, initialStates };
  };
}

function wantRewards({ file, index, members, counts }: Job): () => Reward[] {
  const wanted = Object.entries(index.annotations?.rewards ?? {}).map(([id, annotation]) => {
    const other = annotation['applies-to'].find((entity) => !Object.hasOwn(counts, entity));
    if (other !== undefined)
      throw refusal(
        file,
        `the reward ${show(annotation.alias || id)} applies to ${show(other)}, which cannot be read`,
      );
    const part = (entity: keyof Job['counts']) =>
      annotation['applies-to'].includes(entity)
        ? members.want(
            `annotations/rewards/${id}/${entity}/values.bin`,
            reals(file, annotation.type, counts[entity]),
          )
        : undefined;
    return { name: annotation.alias || id, parts: [part('states'), part('choices'), part('branches')] };
  });
  return () =>
    wanted.map(({ name, parts }) => {
      const [states, rows, transitions] = parts.map((slot) => slot?.value);
      return { name, states, rows, transitions };
    });
}

function wantVariables({ file, index, members, counts }: Job): () => Content['variables'] {
  const classes = index.valuations?.states?.classes;
  if (!classes?.length) return () => undefined;
  const data = members.want('valuations/states/valuations.bin', bytes());
  const classOf = members.want('valuations/states/valuation-to-class.bin', raw(Uint32Array, counts.states));
  return () =>
    data.value &&
    decodeValuations(`${file}, ${data.name}`, classes, data.value, classOf.value, counts.states);
}

function wantStateNames({ file, index, members, counts }: Job): () => Name[] | undefined {
  if (!index.annotations?.[NAMES_GROUP]?.states) return () => undefined;
  const folder = `annotations/${NAMES_GROUP}/states/states`;
  const values = members.want(`${folder}/values.bin`, raw(BigInt64Array, counts.states));
  const strings = wantStrings(members, file, folder);
  return () => {
    const names = strings();
    return values.value && Array.from(values.value, (value) => names?.[Number(value)] ?? Number(value));
  };
}

function ownParameters({ 'file-data': data }: IndexFile) {
  return (data?.tool === TOOL && data.parameters) || {};
}

export function ownSettings(index: IndexFile): Pick<Content, 'discount' | 'minimize'> {
  const { discount, minimize } = ownParameters(index);
  return { discount, minimize };
}

/** The bit set of the states that are terminal, though the file gives them a self-loop. */
export const TERMINAL_MEMBER = `annotations/${TOOL}/terminal/states/values.bin`;

export function withoutAddedLoops(content: Content, terminal: ArrayLike<number> | undefined): Content {
  if (!terminal?.length) return content;
  const isTerminal = new Uint8Array(content.stateOffsets.length - 1);
  for (let i = 0; i < terminal.length; i++) isTerminal[terminal[i]] = 1;
  return reshaped(content, (state) => (isTerminal[state] ? 'drop' : 'keep'))[0];
}

/** What the index lists and nothing here reads, as noun phrases. */
function unreadIn({ annotations = {}, valuations, 'transition-system': system }: IndexFile): string[] {
  const groups = Object.keys(annotations ?? {}).filter(
    (group) => !['aps', 'rewards', NAMES_GROUP, TOOL].includes(group),
  );
  const variables = valuations?.states?.classes?.flatMap((entry) => entry.variables) ?? [];
  const hasStrings = variables.some(
    ({ type }) => (typeof type === 'string' ? type : type?.type) === 'string',
  );
  return [
    system['#branch-actions'] && 'the actions of single branches',
    groups.length && `the annotations ${listed(groups)}`,
    hasStrings && 'state variables that are strings',
  ].filter((what) => typeof what === 'string');
}

export async function read(sources: Source[]): Promise<Content> {
  const source = single(sources);
  const index = await readIndex(source);
  const system = index['transition-system'];
  const counts = { states: system['#states'], choices: system['#choices'], branches: system['#branches'] };
  const job: Job = { file: source.name, index, members: new Members(), counts };
  const [rowsOf, actionsOf, labelsOf] = [wantRows(job), wantActions(job), wantLabels(job)];
  const [rewardsOf, variablesOf, namesOf] = [wantRewards(job), wantVariables(job), wantStateNames(job)];
  const terminal = job.members.want(TERMINAL_MEMBER, bitSet(counts.states));
  await job.members.read(source);
  const rows = rowsOf();
  const content = {
    ...rows,
    ...labelsOf(),
    ...ownSettings(index),
    states: namesOf(),
    actions: actionsOf(rows),
    variables: variablesOf(),
    rewards: rewardsOf(),
    notices: system['#observations'] ? [POMDP_NOTICE] : [],
    unread: unreadIn(index),
    placeOf: () => source.name,
  };
  return withoutAddedLoops(content, terminal.value);
}
