import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import { actionNames } from '../actions.js';
import { MOST_COLUMNS, OUT_OF_SCOPE, POMDP_NOTICE, type Content, type Reward } from '../content.js';
import { IdTable } from '../ids.js';
import { eachLine, Oddity, placeAt, type Line } from '../io/lines.js';
import { single, type Source } from '../io/source.js';
import { expectedLines, headText } from '../io/text.js';
import { LabelSets } from '../labels.js';
import { Header } from './header.js';
import { Valuations } from './valuations.js';
import { RewardVectors } from './vectors.js';

const PRISM_CHAIN_NOTICE =
  'PRISM gives each state of a Markov chain in DRN the reward of just one of its transitions. If they differ, export the model as UMB.';

/** The lines after `@model`. */
class Body {
  private readonly header: Header;
  private readonly stateOffsets = new Growable(Uint32Array);
  private readonly rowOffsets = new Growable(Uint32Array);
  private readonly targets: Growable<Uint32Array>;
  private readonly probabilities: Growable<Float64Array>;
  private readonly lines = new Growable(Uint32Array);
  private readonly ids = new IdTable();
  private readonly actions = new Growable(Uint32Array);
  private readonly stateRewards = new RewardVectors();
  private readonly rowRewards = new RewardVectors();
  private readonly labels = new LabelSets();
  private readonly valuations = new Valuations();
  private readonly choices = new Oddity();
  private hasAction = false;

  constructor(header: Header, expectedLength: number | undefined) {
    this.header = header;
    this.targets = new Growable(Uint32Array, expectedLength);
    this.probabilities = new Growable(Float64Array, expectedLength);
  }

  read(line: Line): void {
    const first = line.peek();
    if (first === 'a' && line.take('action')) this.readAction(line);
    else if (first === 's' && line.take('state')) this.readState(line);
    else this.readTransition(line);
  }

  readComment(text: string): void {
    if (!this.hasAction && this.stateOffsets.length) this.valuations.read(this.stateOffsets.length - 1, text);
  }

  private readState(line: Line): void {
    const state = line.index('the number of a state');
    if (state !== this.stateOffsets.length)
      line.fail(`expected state ${this.stateOffsets.length}, found state ${state}`);
    if (state >= this.header.stateCount!)
      line.fail(`@nr_states is ${this.header.stateCount}, but there are more`);
    this.stateOffsets.push(this.rowOffsets.length);
    this.hasAction = false;
    while (!line.done) {
      if (line.take('[')) this.stateRewards.read(line, state, this.header.placeholders);
      else if (line.take('{')) line.until('}');
      else if (line.take('!')) line.fail(`the state has an exit rate, but ${OUT_OF_SCOPE}`);
      else this.labels.declare(line.take('"') ? line.until('"') : line.word()).push(state);
    }
  }

  private readAction(line: Line): void {
    if (!this.stateOffsets.length) line.fail('an action comes before the first state');
    if (this.hasAction && this.header.type === 'DTMC') this.choices.add(line);
    let name = line.peek() === '[' ? '' : line.word();
    for (let words = 1; !line.done && line.peek() !== '[' && words < MOST_COLUMNS; words++)
      name += ` ${line.word()}`;
    if (name.includes('[') && line.done && this.header.namesRewards) {
      line.fail(`a space is missing between the action and its rewards in ${show(name)}`);
    }
    if (line.take('[')) this.rowRewards.read(line, this.rowOffsets.length, this.header.placeholders);
    line.expectEnd();
    this.actions.push(this.ids.codeOf(name));
    this.rowOffsets.push(this.targets.length);
    this.lines.push(line.number);
    this.hasAction = true;
  }

  private readTransition(line: Line): void {
    const target = line.index('"state", "action" or a target state');
    if (!this.hasAction) line.fail('a transition comes before the first action of its state');
    if (target >= this.header.stateCount!)
      line.fail(`there is no state ${target}: @nr_states is ${this.header.stateCount}`);
    if (!line.take(':')) line.expected('a colon');
    this.targets.push(target);
    this.probabilities.push(line.peek() === '$' ? this.placeholder(line) : line.value('a probability'));
    line.expectEnd();
  }

  private placeholder(line: Line): number {
    const name = line.word();
    return this.header.placeholders.get(name) ?? line.fail(`${show(name)} is not among the @placeholders`);
  }

  private rewards(last: Line, notices: string[]): Reward[] {
    const parts = [this.stateRewards, this.rowRewards];
    const names = this.header.rewardNames(Math.max(...parts.map(({ width }) => width)), last);
    const short = parts.find(({ shortest }) => shortest && shortest.length < names.length)?.shortest;
    if (short)
      notices.push(`${short.place} lists ${short.length} of ${names.length} rewards: the later ones are 0.`);
    return names.map((name, i) => ({
      name,
      states: this.stateRewards.finish(i, this.stateOffsets.length),
      rows: this.rowRewards.finish(i, this.rowOffsets.length),
    }));
  }

  finish(file: string, last: Line, notices: string[]): Omit<Content, 'notices'> {
    const [stateCount, rowCount] = [this.stateOffsets.length, this.rowOffsets.length];
    const check = (key: string, declared: number | undefined, found: number) => {
      if (declared === undefined || declared === found) return;
      last.fail(
        `@${key} is ${declared}, but there are ${found}${found < declared ? ', so it may be cut short' : ''}`,
      );
    };
    check('nr_states', this.header.stateCount, stateCount);
    check('nr_choices', this.header.choiceCount, rowCount);
    const rewards = this.rewards(last, notices);
    notices.push(
      ...this.choices.notices((lines) => `The type is DTMC, but a state has another action on ${lines}`),
    );
    this.stateOffsets.push(rowCount);
    this.rowOffsets.push(this.targets.length);
    const [stateOffsets, lines, codes] = [this.stateOffsets, this.lines, this.actions].map((list) =>
      list.finish(),
    );
    const labels = this.labels.finish();
    const nameOf = (row: number) => {
      const name = this.ids.nameOf(codes[row]);
      return name === '' || name === '__NOLABEL__' ? undefined : name;
    };
    return {
      stateOffsets,
      rowOffsets: this.rowOffsets.finish(),
      targets: this.targets.finish(),
      probabilities: this.probabilities.finish(),
      rewards,
      actions: actionNames(stateOffsets, nameOf),
      labels,
      initialStates: labels.init,
      variables: this.valuations.finish(stateCount, notices),
      placeOf: (row) => placeAt(file, lines[row]),
    };
  }
}

export async function read(sources: Source[]): Promise<Content> {
  const source = single(sources);
  const notices: string[] = [];
  const header = new Header();
  const body = new Body(header, expectedLines(source));
  const last = await eachLine(source, notices, (line) => {
    if (line.peek() === '/' && line.take('//')) body.readComment(line.rest());
    else if (header.isComplete) body.read(line);
    else header.read(line);
  });
  if (!header.isComplete) last.fail('@model is missing, so the file may be cut short');
  if (header.type === 'POMDP') notices.push(POMDP_NOTICE);
  const content = body.finish(source.name, last, notices);
  const isLossy = header.type === 'DTMC' && headText(source).startsWith('// Exported by prism');
  if (isLossy && content.rewards.some(({ rows }) => rows)) notices.push(PRISM_CHAIN_NOTICE);
  return { ...content, notices };
}
