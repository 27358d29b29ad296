import { show } from '../../check.js';
import type { AnyModel } from '../../model/model.js';
import { describeState } from '../../model/names.js';
import { actionName } from '../../presentation/findings.js';
import { escaped, nameIn } from '../csv/cells.js';
import { stateFinder } from '../csv/state-values.js';
import { IdTable } from '../ids.js';
import { refusal } from '../io/source.js';

const UNSET = -2;
/** An error lists this many of a state's actions. */
const LISTED = 10;

/** Collects the action of each state, by the model's own names and for each stage, and refuses what does not fit. */
export class PolicyEntries {
  readonly findState: (cell: string) => number | undefined;
  private readonly model: AnyModel;
  private readonly stages: Int32Array[];
  private readonly ids = new IdTable(nameIn);

  constructor(model: AnyModel, stageCount: number) {
    this.model = model;
    this.findState = stateFinder(model);
    this.stages = Array.from({ length: stageCount }, () => new Int32Array(model.stateCount).fill(UNSET));
  }

  private choicesAt(state: number): number[] {
    const { stateOffsets } = this.model;
    return Array.from({ length: stateOffsets[state + 1] - stateOffsets[state] }, (_, choice) => choice);
  }

  stateIn(cell: string, place: string): number {
    const state = this.findState(cell);
    if (state === undefined) throw refusal(place, `the model has no state ${show(cell)}`);
    return state;
  }

  /** An empty cell says nothing. */
  setByName(stage: number, state: number, cell: string, place: string): void {
    const { model, ids } = this;
    const choices = this.choicesAt(state);
    // People fill in a state without actions with whatever comes to mind.
    if (!choices.length) return;
    const nameOf = (choice: number) => actionName(model, state, choice);
    const code = ids.codeOf(cell);
    const found = choices.filter((choice) => ids.codeOf(escaped(String(nameOf(choice)))) === code);
    if (found.length === 1) return this.set(stage, state, found[0], place);
    if (!found.length && !cell.trim()) return;
    const names = choices.slice(0, LISTED).map((choice) => show(nameOf(choice)));
    const problem = found.length
      ? `has ${found.length} actions called ${show(cell)}; a result in .npz tells them apart`
      : `has no action ${show(cell)}; it has ${names.join(', ')}${choices.length > LISTED ? ' and more' : ''}`;
    throw refusal(place, `${describeState(model, state)} ${problem}`);
  }

  set(stage: number, state: number, choice: number, place: string): void {
    const { stateOffsets, rewards } = this.model;
    const count = stateOffsets[state + 1] - stateOffsets[state];
    const fail = (problem: string) => refusal(place, `${describeState(this.model, state)} ${problem}`);
    if (!count) return;
    if (!(choice >>> 0 === choice && choice < count))
      throw fail(`has actions 0 to ${count - 1}, found ${choice}`);
    if (!Number.isFinite(rewards[stateOffsets[state] + choice])) {
      throw fail(`may not take the forbidden action ${show(actionName(this.model, state, choice))}`);
    }
    const before = this.stages[stage][state];
    if (before !== UNSET && before !== choice)
      throw fail('has another action already, and a policy takes only one');
    this.stages[stage][state] = choice;
  }

  /** A state that has no choice to make may be left out. */
  finish(place: string): Int32Array[] {
    const { stateOffsets, rewards } = this.model;
    const settle = (choice: number, state: number) => {
      if (choice !== UNSET) return choice;
      const allowed = this.choicesAt(state).filter((own) =>
        Number.isFinite(rewards[stateOffsets[state] + own]),
      );
      if (allowed.length < 2) return allowed[0] ?? -1;
      throw refusal(
        place,
        `it gives no action for ${describeState(this.model, state)}, which has ${allowed.length}`,
      );
    };
    return this.stages.map((choices) => choices.map(settle));
  }
}
