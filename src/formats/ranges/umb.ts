import { show } from '../../check.js';
import { checkCapacity } from '../../model/builders/capacity.js';
import type { Name } from '../../model/model.js';
import { actionNames } from '../actions.js';
import { POMDP_NOTICE, type Reward } from '../content.js';
import { refusal } from '../io/source.js';
import { NAMES_GROUP, parseIndexFile, TOOL, type Annotation, type IndexFile } from '../umb/index-file.js';
import { actionName, LARGEST_INDEX, ownSettings, TERMINAL_MEMBER } from '../umb/read.js';
import {
  bytesAt,
  MOST_COUNT,
  targetArray,
  type RandomFile,
  type RangeContent,
  type RangeReader,
} from './file.js';
import { tarDirectory } from './tar.js';
import { Columns, type Stretch } from './umb-columns.js';

const STATE_OFFSETS = 'state-to-choices.bin';
const ROW_OFFSETS = 'choice-to-branches.bin';

type Stretches = Record<'states' | 'choices' | 'branches', Stretch>;

const lengthOf = ({ first, last }: Stretch) => last - first;

class UmbRanges implements RangeReader {
  readonly stateCount: number;
  readonly rewards: Reward[];
  private readonly annotations: [string, Annotation][];

  constructor(
    readonly file: string,
    private readonly index: IndexFile,
    private readonly columns: Columns,
  ) {
    this.stateCount = index['transition-system']['#states'];
    this.annotations = Object.entries(index.annotations?.rewards ?? {});
    this.rewards = this.annotations.map(([id, { alias }]) => ({ name: alias || id }));
  }

  async work(first: number, last: number): Promise<number> {
    const { states, choices, branches } = await this.locate(first, last);
    return lengthOf(states) + lengthOf(choices) + lengthOf(branches);
  }

  async read(first: number, last: number, reward: Reward | undefined): Promise<RangeContent> {
    const { file, columns, index } = this;
    const system = index['transition-system'];
    const stretches = await this.locate(first, last);
    const { states, choices, branches } = stretches;
    const addedStart = index['file-data']?.tool === TOOL && index['file-data'].parameters?.addedStart;
    const name = 'branch-to-probability.bin';
    if (branches.total && !columns.find(name)) throw refusal(file, `${name} is missing`);
    checkCapacity({ states: lengthOf(states), rows: lengthOf(choices), transitions: lengthOf(branches) });
    const stateOffsets = await columns.offsets(STATE_OFFSETS, states, choices);
    return {
      ...ownSettings(index),
      stateOffsets,
      rowOffsets: await columns.offsets(ROW_OFFSETS, choices, branches),
      probabilities:
        (await columns.reals(name, system['branch-probability-type']!, branches)) ?? new Float64Array(0),
      targets: await this.targets(branches),
      reward: reward && (await this.reward(reward, stretches)),
      states: await this.stateNames(states),
      actions: system['#choice-actions'] ? await this.actions(choices, stateOffsets) : undefined,
      initialStates: addedStart ? undefined : await columns.bits('state-is-initial.bin', states),
      terminal: await columns.bits(TERMINAL_MEMBER, states),
      notices: system['#observations'] ? [POMDP_NOTICE] : [],
      placeOf: () => file,
    };
  }

  private async locate(first: number, last: number): Promise<Stretches> {
    const system = this.index['transition-system'];
    const states = { first, last, total: this.stateCount };
    const choices = await this.columns.owned(STATE_OFFSETS, states, system['#choices']);
    return { states, choices, branches: await this.columns.owned(ROW_OFFSETS, choices, system['#branches']) };
  }

  private async targets({ first, last, total }: Stretch): Promise<Uint32Array | Float64Array> {
    const { columns, stateCount } = this;
    const targets = targetArray(stateCount, last - first);
    const member = columns.find('branch-to-target.bin', 8 * total);
    if (!member) return targets;
    await columns.eachInteger(member, first, last, (target, n) => {
      if (target >= 0 && target < stateCount) targets[n] = target;
      else
        throw refusal(
          member.name,
          `entry ${first + n} is ${target}, but the last state is ${stateCount - 1}`,
        );
    });
    return targets;
  }

  private async reward(named: Reward, stretches: Stretches): Promise<Reward> {
    const [id, annotation] = this.annotations[this.rewards.indexOf(named)];
    const other = annotation['applies-to'].find((entity) => !Object.hasOwn(stretches, entity));
    if (other !== undefined)
      throw refusal(
        this.file,
        `the reward ${show(named.name)} applies to ${show(other)}, which cannot be read`,
      );
    const part = async (entity: keyof Stretches) =>
      annotation['applies-to'].includes(entity)
        ? this.columns.reals(
            `annotations/rewards/${id}/${entity}/values.bin`,
            annotation.type,
            stretches[entity],
          )
        : undefined;
    return {
      ...named,
      states: await part('states'),
      rows: await part('choices'),
      transitions: await part('branches'),
    };
  }

  private async actions(choices: Stretch, stateOffsets: Uint32Array): Promise<ArrayLike<Name> | undefined> {
    const name = 'actions/choices/values.bin';
    const codes = await this.columns.words(name, choices);
    const textOf = await this.columns.strings('actions/choices', codes ?? Uint32Array.of(0));
    if (!textOf) return codes;
    if (codes?.some((code) => textOf(code) === undefined))
      throw refusal(`${this.file}, ${name}`, 'an action has no name');
    return actionNames(stateOffsets, (row) => actionName(textOf(codes?.[row] ?? 0) ?? ''));
  }

  private async stateNames({ first, last, total }: Stretch): Promise<ArrayLike<Name> | undefined> {
    const { columns, index } = this;
    const folder = `annotations/${NAMES_GROUP}/states/states`;
    const member =
      index.annotations?.[NAMES_GROUP]?.states && columns.find(`${folder}/values.bin`, 8 * total);
    if (!member) return undefined;
    const codes = new Float64Array(last - first);
    await columns.eachInteger(member, first, last, (code, n) => (codes[n] = code));
    const textOf = await columns.strings(folder, codes);
    return textOf ? Array.from(codes, (code) => textOf(code) ?? code) : codes;
  }
}

export async function openUmb(file: RandomFile): Promise<RangeReader> {
  const members = await tarDirectory(file);
  const member = members.get('index.json');
  if (!member) throw refusal(file.name, 'this tar archive has no index.json, so it is not UMB');
  if (member.size > LARGEST_INDEX)
    throw refusal(file.name, `index.json is larger than the limit of ${LARGEST_INDEX} bytes`);
  const text = new TextDecoder().decode(await bytesAt(member, 0, member.size));
  return new UmbRanges(
    file.name,
    parseIndexFile(file.name, text, MOST_COUNT),
    new Columns(file.name, members),
  );
}
