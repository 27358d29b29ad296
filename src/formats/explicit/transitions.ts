import { Growable } from '../../model/builders/growable.js';
import type { Name, Rows } from '../../model/model.js';
import { actionNames } from '../actions.js';
import { counted, OUT_OF_SCOPE, POMDP_NOTICE, type Content } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt, type Line } from '../io/lines.js';
import type { Source } from '../io/source.js';
import { expectedLines } from '../io/text.js';
import { arrange, TransitionTable } from '../table.js';
import { checkCount, readCounts, stateIn, type Section } from './section.js';

const OTHER_TYPES: Record<string, string> = {
  ctmc: 'a continuous-time model (CTMC)',
  ma: 'a Markov automaton',
  lts: 'a transition system without probabilities (LTS)',
  imdp: 'an interval model',
  idtmc: 'an interval model',
  ipomdp: 'an interval model',
};
/** The types, by the number of counts that PRISM writes for them. */
const TYPES: Record<number, string> = { 2: 'dtmc', 3: 'mdp', 4: 'pomdp' };
/** A state takes memory even if no transition mentions it. More such states than this mean a wrong count or id. */
const MOST_UNMENTIONED = 2 ** 20;
const UNNAMED = 2 ** 32 - 1;

/** The transitions of a model, as the other sections need them. */
export interface Skeleton {
  content: Rows & Pick<Content, 'actions' | 'placeOf' | 'sumHint'>;
  stateCount: number;
  /** The file's own number for each row within its state. */
  choices: Uint32Array;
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
  private type: string | undefined;
  private started = false;
  private isGuessed = false;
  private counts?: number[];
  private stateLimit = Infinity;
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
    this.type = type?.toLowerCase();
    this.notices = notices;
    this.done = done;
  }

  read(line: Line): void {
    if (!this.started) return this.start(line);
    if (this.isRowForm === undefined && line.peek() === '-') return this.readInitialState(line);
    const state = this.state(line, 'a state');
    const isFirst = this.isRowForm === undefined;
    this.isRowForm ??= line.wordHasColon();
    if (this.isRowForm) return this.readRow(line, state);
    const choice = this.type === 'dtmc' ? 0 : line.index('the number of a choice');
    const target = this.state(line, 'a target state');
    if (isFirst && this.isGuessed && !/^[\d.[+-]/.test(line.peek())) {
      line.fail(`expected a probability; without any this is ${OTHER_TYPES.lts}, but ${OUT_OF_SCOPE}`);
    }
    const probability = line.value('a probability');
    if (this.type === 'pomdp') line.index('an observation');
    if (this.table.select(state, choice, line.number)) this.readName(line);
    this.table.add(target, probability);
  }

  end(line: Line): void {
    if (!this.started) line.fail('expected the counts or the type of a model, found nothing');
    const { counts, table } = this;
    const stateCount = counts?.[0] ?? this.highest + 1;
    if (counts) checkCount(line, 'transitions', counts[this.type === 'dtmc' ? 1 : 2], table.length);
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
    if (counts && this.type !== 'dtmc') checkCount(line, 'choices', counts[1], choices.length - deadlocks);
    const isNamed = names.some((code) => code !== UNNAMED);
    const nameOf = (row: number): Name =>
      names[row] === UNNAMED ? choices[row] : this.ids.nameOf(names[row]);
    const { file } = this;
    const content = {
      ...rows,
      actions: isNamed ? actionNames(rows.stateOffsets, nameOf) : choices,
      placeOf: (row: number) => placeAt(file, lines[row]),
      sumHint:
        this.isGuessed && this.type === 'dtmc'
          ? `If these are rates, this is ${OTHER_TYPES.ctmc}, but ${OUT_OF_SCOPE}.`
          : undefined,
    };
    const { initialStates } = this;
    this.done({
      content,
      stateCount,
      choices,
      hasChoices: this.type !== 'dtmc',
      hasCounts: !!counts,
      initialStates,
    });
  }

  private start(line: Line): void {
    this.started = true;
    if (/^[a-z]+$/i.test(line.rest())) this.type = line.word().toLowerCase();
    else this.counts = readCounts(line);
    const { counts } = this;
    this.isGuessed = !this.type;
    const type = (this.type ??= TYPES[counts!.length]);
    if (type && !Object.values(TYPES).includes(type)) {
      const kind = Object.hasOwn(OTHER_TYPES, type)
        ? OTHER_TYPES[type]
        : `a model of type ${type.toUpperCase()}`;
      line.fail(`this is ${kind}, but ${OUT_OF_SCOPE}`);
    }
    if (counts && (!counts[0] || !type || TYPES[counts.length] !== type)) {
      line.fail(
        `expected PRISM's counts of states, choices and transitions, or Storm's "dtmc" or "mdp", found "${counts.join(' ')}"`,
      );
    }
    this.stateLimit = counts?.[0] ?? Infinity;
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
    if (this.rowFormChoice && this.type === 'dtmc') line.fail(`state ${state} of a DTMC has a second row`);
    this.table.select(state, this.rowFormChoice, line.number);
    do {
      const probability = line.value('a probability');
      if (!line.take(':')) line.expected('a colon and a target state');
      this.table.add(this.state(line, 'a target state'), probability);
    } while (line.wordHasColon());
    this.readName(line);
  }

  /** A DTMC names single transitions, not choices. */
  private readName(line: Line): void {
    this.names.push(line.done || this.type === 'dtmc' ? UNNAMED : this.ids.codeOf(line.word()));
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
        `Gave ${counted(count, 'state')} without transitions a self-loop, as PRISM and Storm do.`,
      );
    return count;
  }
}
