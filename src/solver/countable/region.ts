import { checkNumber, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { Explorer, STEP_KEYS } from '../../model/builders/explorer.js';
import { commonSettings, weightOf } from '../../model/builders/given.js';
import { Growable } from '../../model/builders/growable.js';
import type { TransitionDetails } from '../../model/builders/row-list.js';
import { MAX_NAMED_STATES, StateIndex } from '../../model/builders/state-index.js';
import { createModel } from '../../model/create.js';
import type { Model } from '../../model/model.js';
import { above, sumRange } from '../../rounding.js';
import { valueBound } from '../bounds.js';
import { checkContraction, checkRewardBound, padded } from './declared.js';
import type { CountableModel, CountableStep } from './model.js';

/** The explored part as a finite model, in which the frontier is terminal. */
export interface Part<State = unknown, Action = unknown> {
  model: Model<State, Action>;
  /** The indices of the states asked about. */
  asked: number[];
  /** States below this index have had their turn. */
  visited: number;
  /** ξ = 1/μ, rounded up; and the same on the frontier only. */
  gauge: Float64Array;
  frontier: Float64Array;
  /** Each row's tail. Absent if no row has one. */
  tails?: Float64Array;
  /** ρ and M with their allowance, and Lemma 1's bound B on μ·|V|. */
  rho: number;
  rewardBound: number;
  valueBound: number;
}

/** State 0 is none of the user's. It takes the probability that a row with a tail omits, and is worth nothing. */
export const SINK = 0;

/** A weight may lie this far from 1. Only states well inside that range are explored, so their successors fit too. */
const WEIGHT_LIMIT = 1e300;
const EXPLORED_WEIGHT_LIMIT = 1e240;

const within = (x: number, limit: number): boolean => x >= 1 / limit && x <= limit;

/** The states around those asked about, breadth first. */
export class Region<State, Action> extends Explorer<State, Action, CountableStep<State>> {
  readonly asked: number[];
  /** The states asked about are 1 to this. */
  readonly askedCount: number;
  /** The states that stay on the frontier because their weight is near the limits of f64. */
  readonly skipped: number[] = [];
  protected override readonly stepKeys = [...STEP_KEYS, 'tail'];
  private readonly given: CountableModel<State, Action>;
  private readonly gauge = [0];
  private readonly tails = new Growable(Float64Array);
  private readonly listed = new Growable(Float64Array);
  private hasTails = false;
  private rowHasTail = false;

  constructor(given: CountableModel<State, Action>) {
    super(given, new StateIndex<State>());
    this.given = given;
    this.index.states.push(undefined as State);
    this.rows.addState();
    this.asked = this.begin(given.states);
    this.askedCount = this.index.states.length - 1;
    this.weighNewStates();
  }

  get exploredCount(): number {
    return this.visited - 1;
  }

  /** Whether some state has yet to have its turn. */
  get isOpen(): boolean {
    return this.visited < this.index.states.length;
  }

  /** Whether the frontier is so wide that further rows might not fit the index. */
  get isCrowded(): boolean {
    return this.index.states.length > MAX_NAMED_STATES / 2;
  }

  override visit(): void {
    const state = this.visited;
    if (state <= this.askedCount || within(this.gauge[state], EXPLORED_WEIGHT_LIMIT)) {
      super.visit();
      this.weighNewStates();
    } else {
      this.rows.addState();
      this.skipped.push(state);
    }
  }

  /** The part explored so far, once both assumptions are checked on all of its rows. */
  part(): Part<State, Action> {
    const { given, asked, visited } = this;
    const { states } = this.index;
    const model = createModel({
      ...this.rows.copy(states.length),
      ...commonSettings(given),
      states: states.slice(),
      actions: this.actions.slice(),
    });
    if (model.durations) throw new InputError('A duration needs a positive discountRate here.');
    const gauge = Float64Array.from(this.gauge);
    const frontier = gauge.slice().fill(0, 0, visited);
    for (const state of this.skipped) frontier[state] = gauge[state];
    const tails = this.hasTails ? this.tails.copy() : undefined;
    checkContraction(model, gauge, given.rho, tails);
    const rewardBound = checkRewardBound(model, gauge, given.rewardBound);
    const rho = padded(given.rho);
    return {
      model,
      asked,
      visited,
      gauge,
      frontier,
      tails,
      rho,
      rewardBound,
      valueBound: valueBound(rewardBound, rho),
    };
  }

  protected override addRow(outcome: CountableStep<State>): void {
    const { tail = 0 } = outcome;
    checkNumber('tail', tail, 'a finite number, at least 0', (x) => x >= 0 && x < Infinity);
    this.tails.push(tail);
    this.rowHasTail = tail > 0;
    super.addRow(outcome);
    if (!this.rowHasTail) return;
    this.hasTails = true;
    const listed = this.listed.finish();
    const omitted = 1 - sumRange(listed, 0, listed.length);
    if (omitted > 0) super.addTransition(SINK, omitted);
  }

  protected override addTransition(target: number, probability: number, details?: TransitionDetails): void {
    if (this.rowHasTail) this.listed.push(probability);
    super.addTransition(target, probability, details);
  }

  private weighNewStates(): void {
    const { states } = this.index;
    while (this.gauge.length < states.length) {
      const state = states[this.gauge.length];
      const mu = weightOf(this.given.weight, state);
      if (!within(mu, WEIGHT_LIMIT)) {
        throw new InputError(`The weight of state ${show(state)} must be from 1e-300 to 1e300, found ${mu}.`);
      }
      this.gauge.push(above(1 / mu));
    }
  }
}
