import type { Content } from '../content.js';
import { eachLine, type Line } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { headText } from '../io/text.js';
import { LabelSets } from '../labels.js';
import { explicitName, rewardTag } from '../siblings.js';
import { prismLabels, stateVariables, stormLabels } from './annotations.js';
import { RewardStructures, stateRewards, transitionRewards, type Part } from './rewards.js';
import type { Section } from './section.js';
import { TransitionSection, type Skeleton } from './transitions.js';

/** The kinds of section, by the comments that open them. */
const HEADERS = {
  transitions: /^#\s*Transitions(?: \((\w+)\))?$/,
  variables: /^#\s*States$/,
  prismLabels: /^#\s*Labels$/,
  stormLabels: /^#DECLARATION\b/,
  observations: /^#\s*Observations$/,
  stateRewards: /^#\s*State rewards$/,
  transitionRewards: /^#\s*Transition rewards$/,
};
type Kind = keyof typeof HEADERS;

const REWARD_NAME = /^#\s*Reward structure:?\s*(?:"(.*)")?$/;

function headerKind(comment: string): Kind | undefined {
  return (Object.keys(HEADERS) as Kind[]).find((kind) => HEADERS[kind].test(comment));
}

/** What a file begins with. Undefined for bare numbers under a name that does not say what they are. */
function kindOf(source: Source): { kind?: Kind; ifRewards: Kind } {
  const lines = headText(source)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  const [first = '', second = first] = lines.filter((line) => line[0] !== '#');
  const ifRewards = /^\d+\s+[^\s:]+$/.test(second) ? 'stateRewards' : 'transitionRewards';
  const declared = lines
    .slice(0, first ? lines.indexOf(first) : undefined)
    .map(headerKind)
    .find(Boolean);
  const extension = explicitName(source.name)?.extension ?? '';
  const clues: [boolean, Kind][] = [
    [/^\d+="/.test(first) || extension === 'lab', 'prismLabels'],
    [/\.obs(\.gz|\.xz)?$/i.test(source.name), 'observations'],
    [first[0] === '(' || extension === 'sta', 'variables'],
    [/^(srew|state\.rew)$/.test(extension), 'stateRewards'],
    [/^(trew|tra(ns)?\.rew)$/.test(extension), 'transitionRewards'],
    [extension === 'rew', ifRewards],
    [extension === 'tra' || /^[a-z]+$/i.test(first), 'transitions'],
  ];
  return { kind: declared ?? clues.find(([applies]) => applies)?.[1], ifRewards };
}

const baseName = (path: string) => path.replace(/^.*[\\/]/, '');

/** Gathers one model from its files, of which the transitions come first. */
class ExplicitModel {
  private readonly stem: string;
  private readonly notices: string[] = [];
  private readonly labels = new LabelSets();
  private readonly variables = new Map<string, Float64Array>();
  private readonly structures = new RewardStructures();
  private skeleton?: Skeleton;

  constructor(main: Source) {
    this.stem = explicitName(baseName(main.name))?.stem ?? '';
  }

  async readFile(source: Source, firstKind: Kind): Promise<void> {
    let section: Section | undefined;
    let rewardName: string | undefined;
    const open = (line: Line, kind: Kind, header = ''): Section => {
      section?.end(line);
      const next = this.sectionFor(line, source, kind, header, rewardName);
      rewardName = undefined;
      return next;
    };
    const last = await eachLine(source, this.notices, (line) => {
      if (line.peek() !== '#' || line.rest() === '#END')
        return (section ??= open(line, firstKind)).read(line);
      const comment = line.rest();
      const kind = headerKind(comment);
      rewardName = REWARD_NAME.exec(comment)?.[1] || rewardName;
      if (kind) section = open(line, kind, comment);
      if (line.take('#DECLARATION')) section?.read(line);
    });
    (section ?? open(last, firstKind)).end(last);
  }

  finish(): Content {
    const { content, initialStates: listed } = this.skeleton!;
    if (!this.labels.get('init')) this.labels.declare('init').append(listed.length ? listed : [0]);
    const labels = this.labels.finish();
    const variables = this.variables.size ? Object.fromEntries(this.variables) : undefined;
    const { notices, structures } = this;
    return {
      ...content,
      labels,
      variables,
      initialStates: labels.init,
      rewards: structures.rewards,
      notices,
    };
  }

  private sectionFor(line: Line, source: Source, kind: Kind, header: string, rewardName?: string): Section {
    const { skeleton } = this;
    if (kind === 'transitions') {
      if (skeleton) line.fail('the model has its transitions already');
      const type = HEADERS.transitions.exec(header)?.[1];
      return new TransitionSection(source, type, this.notices, (made) => (this.skeleton = made));
    }
    if (!skeleton) line.fail('the transitions must come first');
    if (kind === 'prismLabels') return prismLabels(skeleton.stateCount, this.labels);
    if (kind === 'stormLabels') return stormLabels(skeleton.stateCount, this.labels);
    if (kind === 'variables') return stateVariables(skeleton.stateCount, this.variables);
    if (kind === 'observations') return { read() {}, end() {} };
    const { stem = '', extension = '' } = explicitName(baseName(source.name)) ?? {};
    const hasCounts = header !== '' || (skeleton.hasCounts && !extension.endsWith('.rew'));
    const tag = rewardTag(this.stem, stem) ?? '';
    const part: Part = kind === 'stateRewards' ? 'states' : 'transitions';
    const reward = this.structures.rewardFor(part, rewardName ?? (/\D/.test(tag) ? tag : undefined), tag);
    return (part === 'states' ? stateRewards : transitionRewards)(skeleton, hasCounts, reward);
  }
}

export async function read(sources: Source[]): Promise<Content> {
  const files = sources.map((source) => ({ source, ...kindOf(source) }));
  const main = files.find(({ kind }) => kind === 'transitions') ?? files.find(({ kind }) => !kind);
  if (!main) throw refusal(sources[0].name, 'it is only a part of a model; give the .tra file too');
  const model = new ExplicitModel(main.source);
  await model.readFile(main.source, 'transitions');
  for (const file of files) if (file !== main) await model.readFile(file.source, file.kind ?? file.ifRewards);
  return model.finish();
}
