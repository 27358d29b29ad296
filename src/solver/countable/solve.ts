import { checkKeys, checkNumber, show } from '../../check.js';
import { InputError } from '../../errors.js';
import { checkCount } from '../../model/builders/capacity.js';
import { DEFAULT_MAX_STATES } from '../../model/builders/functions.js';
import { COMMON_KEYS, commonSettings, needFunction } from '../../model/builders/given.js';
import type { StateIndex } from '../../model/builders/state-index.js';
import {
  checkPlacement,
  checkRunOptions,
  LIMIT_KEYS,
  PLACEMENT_KEYS,
  toleranceOf,
} from '../check-options.js';
import { Engine } from '../core/engine.js';
import { Run } from '../core/run.js';
import type { ResultData } from '../lookup.js';
import type { StateResult, Status } from '../result.js';
import { checkRho } from './declared.js';
import { budgetOf, excess } from './inside.js';
import type { CountableModel, CountableOptions, CountableResult } from './model.js';
import { Pacer } from './pacer.js';
import { Region, SINK } from './region.js';
import { nearbyReward, solveRound, type Round } from './round.js';

/** The first round explores this many states, or twice those asked about: less costs as much to set up. */
const FIRST_SIZE = 128;

// Scaling a row to 1 would hide a tail that was cut off, which the bounds must count.
const SETTINGS = COMMON_KEYS.filter((key) => key !== 'normalize');
const MODEL_KEYS = ['states', 'actions', 'step', 'weight', 'rho', 'rewardBound', ...SETTINGS];

function checkInput<State, Action>(given: CountableModel<State, Action>, options: CountableOptions): void {
  checkKeys(given, MODEL_KEYS, "solveCountable's model");
  commonSettings(given);
  needFunction('weight', given.weight);
  checkRho(given.rho);
  checkNumber(
    'rewardBound',
    given.rewardBound ?? null,
    'a finite number, at least 0',
    (x) => x >= 0 && x < Infinity,
  );
  checkKeys(options, [...PLACEMENT_KEYS, ...LIMIT_KEYS, 'method', 'maxStates'], 'solveCountable');
  checkPlacement(options);
  checkRunOptions(options);
  checkCount('maxStates', options.maxStates);
}

/** Doubles the region. The states asked about are explored whatever the limits, as they need an action. */
async function grow<State, Action>(
  region: Region<State, Action>,
  maxStates: number,
  run: Run,
): Promise<void> {
  const size = Math.min(maxStates, Math.max(FIRST_SIZE, 2 * region.askedCount, 2 * region.exploredCount));
  const pacer = new Pacer();
  while (region.isOpen && region.exploredCount < size) {
    if (region.exploredCount >= region.askedCount && (region.isCrowded || run.stopped())) return;
    region.visit();
    if (pacer.isDue) await pacer.pause();
  }
}

/** Why no further round follows, if none does. */
function verdict<State, Action>(
  { obstacle }: Round,
  region: Region<State, Action>,
  maxStates: number,
  run: Run,
): Status | undefined {
  if (!obstacle) return 'converged';
  const stopped = run.stopped();
  if (stopped) return stopped;
  if (obstacle === 'tails') {
    run.notices.push(
      'The tails alone cost about the whole tolerance or more. List more successors in each row.',
    );
  } else if (obstacle === 'frontier' && region.isOpen) {
    return region.exploredCount >= maxStates || region.isCrowded ? 'state-limit' : undefined;
  } else if (obstacle === 'frontier') {
    run.notices.push('Exploring stopped where the weights near the limits of double precision.');
  }
  return 'precision-limit';
}

function widest({ part, lower, upper }: Round): number {
  return part.asked.reduce((most, state) => Math.max(most, upper[state] - lower[state]), 0);
}

function resultOf<State, Action>(
  { part, values, lower, upper, policy }: Round<State, Action>,
  index: StateIndex<State>,
  about: Omit<ResultData, 'values' | 'lower' | 'upper' | 'policy'>,
): CountableResult<State, Action> {
  const { asked, visited, rho, rewardBound } = part;
  const { stateOffsets, actions } = part.model;
  const at = (state: State): StateResult<Action> => {
    const i = index.find(state) ?? visited;
    if (i >= visited)
      throw new InputError(`State ${show(state)} was not explored. Add it to the states asked about.`);
    const action = policy[i] < 0 ? undefined : actions![stateOffsets[i] + policy[i]];
    return { value: values[i], lower: lower[i], upper: upper[i], action };
  };
  const ofAsked = (all: Float64Array): Float64Array => Float64Array.from(asked, (state) => all[state]);
  const data = {
    ...about,
    values: ofAsked(values),
    lower: ofAsked(lower),
    upper: ofAsked(upper),
    policy: Int32Array.from(asked, (state) => policy[state]),
    rho,
    rhoStar: 0,
    rewardBound,
  };
  // Like the methods, the long list is not enumerable, so that a printed result stays short.
  return Object.defineProperties(data, {
    at: { value: at },
    policyAt: { value: (state: State) => at(state).action },
    explored: { value: index.states.slice(SINK + 1, visited) },
  }) as CountableResult<State, Action>;
}

/**
 * Solves a model with countably many states, by exploring outward from those asked about until the rest cannot
 * matter. The bounds hold for the infinite model, given that its two assumptions hold beyond the explored part.
 */
export async function solveCountable<State, Action>(
  model: CountableModel<State, Action>,
  options: CountableOptions = {},
): Promise<CountableResult<State, Action>> {
  checkInput(model, options);
  const { maxStates = DEFAULT_MAX_STATES, onProgress } = options;
  let best: Round<State, Action> | undefined;
  const run = new Run({
    ...options,
    // A round's own widths are those of a finite part, which say nothing about the model.
    onProgress: (progress) =>
      onProgress?.({ ...progress, width: best ? widest(best) : Infinity, proved: true }),
  });
  const region = new Region(model);
  if (region.askedCount > maxStates) {
    throw new InputError(`maxStates is ${maxStates}, but ${region.askedCount} states are asked about.`);
  }
  const engine = await Engine.open(options);
  try {
    let status: Status | undefined;
    while (!status) {
      await grow(region, maxStates, run);
      if (best && (status = run.stopped())) break;
      const part = region.part();
      const tolerance = toleranceOf(options, nearbyReward(part, region.askedCount));
      const round = await solveRound(part, engine.core(run), run, tolerance, best);
      status = round ? verdict(round, region, maxStates, run) : run.stopped();
      if (!round) break;
      // A round that was cut short, or whose values outgrew the precision, may prove less than the one before it.
      const budget = budgetOf(tolerance);
      const isWorse = best && excess(round, part.asked, budget) > excess(best, part.asked, budget);
      if (!round.obstacle || !isWorse) best = round;
    }
    const notices = [...best!.part.model.notices, ...run.notices];
    return resultOf(best!, region.index, {
      status: status!,
      criterion: 'total',
      ...engine.report(run),
      notices,
    });
  } finally {
    engine.dispose();
  }
}
