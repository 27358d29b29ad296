import { Growable } from '../../model/builders/growable.js';
import type { Name, Rows } from '../../model/model.js';
import { actionNames } from '../actions.js';
import { counted, OUT_OF_SCOPE, POMDP_NOTICE, type Content } from '../content.js';
import { IdTable } from '../ids.js';
import { Oddity, placeAt, type Line } from '../io/lines.js';
import type { Source } from '../io/source.js';
import { expectedLines } from '../io/text.js';
import { arrange, TransitionTable } from '../table.js';
import { OTHER_TYPES, readHeading, type Heading } from './heading.js';
import { checkCount, stateIn, type Section } from './section.js';

/** A state takes memory even if no transition mentions it. More such states than this mean a wrong count or id. */
const MOST_UNMENTIONED = 2 ** 20;
const UNNAMED = 2 ** 32 - 1;
/** PRISM has exported policies with the counts of a Markov chain and the lines of an MDP. */
const POLICY_LINE = /^\d+\s+\d+\s+\d+\s+[\d.]/;

/** The transitions of a model, as the other sections need them. */
export interface Skeleton {
  content: Rows & Pick<Content, 'actions' | 'placeOf' | 'sumHint'>;
  stateCount: number;
  /** The file's own number for each row within its state. */
  choices: Uint32Array;
  /** The number of rows, without the self-loops that were added. */
  listedChoices: number;
  hasChoices: boolean;
  /** PRISM's files begin with counts, and Storm's do not. */
  hasCounts: boolean;
  initialStates: number[];
}

/** A .tra file of PRISM, in either form, or of Storm. */
export class TransitionSection implements Section {
  private readonly file: string;
  private readonly notices: string[];
  private readonly done: (skeleton: Skeleton) => void;
  private readonly declaredType?: string;
  private heading?: Heading;
  private hasChoices = false;
  private stateLimit = Infinity;
  private readonly tails = new Oddity();
  /** The action name of the run at hand. */
  private name = '';
  private isRowForm?: boolean;
  private readonly table: TransitionTable;
  private readonly ids = new IdTable();
  /** The code of each run's action name. */
  private readonly names = new Growable(Uint32Array);
  private readonly initialStates: number[] = [];
  private highest = -1;
  private rowFormState = -1;
  private rowFormChoice = 0;

  /** `type` is what a header comment says, if there is one. */
  constructor(
    source: Source,
    type: string | undefined,
    notices: string[],
    done: (skeleton: Skeleton) => void,
  ) {
    this.file = source.name;
    this.table = new TransitionTable(expectedLines(source));
    this.declaredType = type;
    this.notices = notices;
    this.done = done;
  }

  read(line: Line): void {
    if (!this.heading) return this.start(line);
    const { type, isGuessed } = this.heading;
    const isFirst = this.isRowForm === undefined;
    if (isFirst && line.peek() === '-') return this.readInitialState(line);
    if (isFirst && isGuessed && POLICY_LINE.test(line.rest())) this.hasChoices = true;
    const state = this.state(line, 'a state');
    this.isRowForm ??= line.wordHasColon();
    if (this.isRowForm) return this.readRow(line, state);
    const choice = this.hasChoices ? line.index('the number of a choice') : 0;
    const target = this.state(line, 'a target state');
    if (isFirst && isGuessed && !/^[\d.[+-]/.test(line.peek())) {
      line.fail(`expected a probability; without any this is ${OTHER_TYPES.lts}, but ${OUT_OF_SCOPE}`);
    }
    const probability = line.value('a probability');
    if (type === 'pomdp') line.index('an observation');
    this.readName(line, this.table.select(state, choice, line.number));
    this.table.add(target, probability);
  }

  end(line: Line): void {
    if (!this.heading) line.fail('expected the counts or the type of a model, found nothing');
    const { heading, table, hasChoices } = this;
    const stateCount = heading.states ?? this.highest + 1;
    checkCount(line, 'transitions', heading.transitions ?? table.length, table.length);
    if (!stateCount) line.fail('the model has no transitions');
    if (stateCount > 2 * table.length + MOST_UNMENTIONED) {
      line.fail(
        `there would be ${stateCount} states, but the file has only ${counted(table.length, 'transition')}`,
      );
    }
    const deadlocks = this.addSelfLoops(stateCount, line.number);
    const runs = table.finish();
    const { rows, perRow } = arrange(runs, stateCount);
    const [choices, lines, names] = [runs.actions, runs.lines, this.names.finish()].map(perRow);
    const listedChoices = choices.length - deadlocks;
    checkCount(line, 'choices', heading.choices ?? listedChoices, listedChoices);
    this.notices.push(...this.tails.notices((lines) => `Ignored the text at the end of ${lines}`));
    const isNamed = names.some((code) => code !== UNNAMED);
    const nameOf = (row: number): Name =>
      names[row] === UNNAMED ? choices[row] : this.ids.nameOf(names[row]);
    const { file } = this;
    const content = {
      ...rows,
      actions: isNamed ? actionNames(rows.stateOffsets, nameOf) : choices,
      placeOf: (row: number) => placeAt(file, lines[row]),
      sumHint:
        heading.isGuessed && !hasChoices
          ? `If these are rates, this is ${OTHER_TYPES.ctmc}, but ${OUT_OF_SCOPE}.`
          : undefined,
    };
    const { initialStates } = this;
    this.done({
      content,
      stateCount,
      choices,
      listedChoices,
      hasChoices,
      hasCounts: heading.states !== undefined,
      initialStates,
    });
  }

  private start(line: Line): void {
    const { type, states = Infinity } = (this.heading = readHeading(line, this.declaredType));
    [this.stateLimit, this.hasChoices] = [states, type !== 'dtmc'];
    if (type === 'pomdp') this.notices.push(POMDP_NOTICE);
  }

  private state(line: Line, what: string): number {
    const state = stateIn(line, this.stateLimit, what);
    if (state > this.highest) this.highest = state;
    return state;
  }

  private readInitialState(line: Line): void {
    if (!/^-\s/.test(line.rest())) line.expected('a state');
    while (line.take('-'));
    this.initialStates.push(this.state(line, 'an initial state'));
  }

  /** "state p:target p:target … action". */
  private readRow(line: Line, state: number): void {
    if (state < this.rowFormState) line.fail('in the row form, states must ascend');
    this.rowFormChoice = state === this.rowFormState ? this.rowFormChoice + 1 : 0;
    this.rowFormState = state;
    if (this.rowFormChoice && !this.hasChoices) line.fail(`state ${state} of a DTMC has a second row`);
    this.table.select(state, this.rowFormChoice, line.number);
    do {
      const probability = line.value('a probability');
      if (!line.take(':')) line.expected('a colon and a target state');
      this.table.add(this.state(line, 'a target state'), probability);
    } while (line.wordHasColon());
    this.readName(line, true);
  }

  /** The end of a line. A DTMC names single transitions, not choices. */
  private readName(line: Line, isNewRun: boolean): void {
    if (!this.hasChoices && /[\d.]/.test(line.peek()))
      line.expected('the name of an action, or nothing more');
    const name = line.done ? '' : line.word();
    if (isNewRun) this.names.push(name && this.hasChoices ? this.ids.codeOf(name) : UNNAMED);
    if (isNewRun) this.name = name;
    if (!line.done || (this.hasChoices && name && name !== this.name)) this.tails.add(line);
  }

  /** As PRISM and Storm do, so that a state's reward is still earned there. Returns how many were needed. */
  private addSelfLoops(stateCount: number, line: number): number {
    const hasRows = this.table.statesWithRows(stateCount);
    let count = 0;
    for (let state = 0; state < stateCount; state++) {
      if (hasRows[state]) continue;
      this.table.select(state, 0, line);
      this.table.add(state, 1);
      this.names.push(UNNAMED);
      count++;
    }
    if (count)
      this.notices.push(
        `Gave ${counted(count, 'state')} without transitions a self-loop, as PRISM and Storm do. A state's reward is earned there at every step.`,
      );
    return count;
  }
}
