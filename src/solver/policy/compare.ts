// What a given policy loses against the optimum, and where.
import { checkKeys } from '../../check.js';
import type { Model } from '../../model/model.js';
import { greatest } from '../../ranking.js';
import { Run } from '../core/run.js';
import { withLookup, type ResultData } from '../lookup.js';
import { occupancy } from '../occupancy/index.js';
import { occupancyOptions, START_KEYS, startOf, type Occupancy, type Start } from '../occupancy/options.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { checkModel, solve } from '../solve.js';
import { compareActions } from './action-values.js';
import type { Policies } from './choices.js';
import { evaluatePolicy, SOLVE_KEYS } from './evaluate.js';
import { difference, intervalOf, withValues, type Bounds, type Interval } from './intervals.js';

/** A state where the best policy's action is better than the given one's. */
export interface PolicyChange<State, Action> {
  state: State;
  /** The given policy's action. */
  action: Action;
  /** The best policy's. */
  better: Action;
  /** What that gains each time, if the best policy is followed afterwards; under `average`, that of `optimum`. */
  gain: Interval;
  /** The state's occupancy under the given policy. */
  occupancy: Interval;
}

/** The result of a given policy, beside the best. Its status is `converged` only if that of each is. */
export interface PolicyComparison<State, Action> extends Result<State, Action> {
  /** The result of `solve`. */
  optimum: Result<State, Action>;
  /** For each state, how much worse the given policy is, with proved bounds. */
  loss: Bounds & { values: Float64Array };
  /** Up to 20 states, by gain times occupancy; then those that the policy does not visit, by gain. */
  changes: PolicyChange<State, Action>[];
}

const MOST_CHANGES = 20;

/** Bounds on how much the first is better than the second. */
function lead(minimize: boolean, best: Bounds, i: number, other: Bounds, j: number): [number, number] {
  if (minimize) return lead(false, other, j, best, i);
  const isSame = best.lower[i] === best.upper[i] && other.lower[j] === other.upper[j];
  const most = difference(best.upper[i], other.lower[j], 1);
  // An infinity that is only a bound may stand for any number.
  const isOpen = !isSame && !Number.isFinite(best.upper[i]) && best.upper[i] === other.lower[j];
  return [difference(best.lower[i], other.upper[j], -1), isOpen ? Infinity : most];
}

function changesOf<State, Action>(
  { stateCount, stateOffsets, states, actions, durations, minimize }: Model<State, Action>,
  { policy, optimum, loss }: Pick<PolicyComparison<State, Action>, 'policy' | 'optimum' | 'loss'>,
  actionBounds: Bounds,
  visits: Occupancy<State>,
): PolicyChange<State, Action>[] {
  const gainAt = (i: number) =>
    lead(
      minimize,
      actionBounds,
      stateOffsets[i] + optimum.policy[i],
      actionBounds,
      stateOffsets[i] + policy[i],
    );
  const [visited, unvisited] = [new Float64Array(stateCount), new Float64Array(stateCount)];
  for (let i = 0; i < stateCount; i++) {
    if (policy[i] === optimum.policy[i]) continue;
    const [gain] = gainAt(i);
    const duration = visits.measure === 'share' ? (durations?.[stateOffsets[i] + policy[i]] ?? 1) : 1;
    // A policy that goes round for ever can lose all, though no single step of it loses anything.
    if (visits.lower[i] === Infinity) visited[i] = gain > 0 || loss.lower[i] > 0 ? Infinity : 0;
    else if (visits.lower[i] > 0) visited[i] = (gain * visits.values[i]) / duration;
    if (!visited[i]) unvisited[i] = gain;
  }
  const ranked = [...greatest(visited, MOST_CHANGES), ...greatest(unvisited, MOST_CHANGES)];
  return ranked.slice(0, MOST_CHANGES).map((i) => {
    const nameOf = (choice: number) => (actions ? actions[stateOffsets[i] + choice] : (choice as Action));
    return {
      state: states ? states[i] : (i as State),
      action: nameOf(policy[i]),
      better: nameOf(optimum.policy[i]),
      gain: intervalOf(...gainAt(i)),
      occupancy: intervalOf(visits.lower[i], visits.upper[i]),
    };
  });
}

/** The options, with as much of their limits as the work so far has left. */
export function remaining<Options extends SolveOptions<unknown>>(options: Options, run: Run): Options {
  const { timeLimitMs, maxSweeps } = options;
  return {
    ...options,
    timeLimitMs: timeLimitMs && Math.max(0, timeLimitMs - run.elapsedMs),
    maxSweeps: maxSweeps && Math.max(0, maxSweeps - run.sweeps),
  };
}

/** `comparePolicy`, with the occupancy that it found on the way. */
export async function compareWithVisits<State, Action>(
  model: Model<State, Action>,
  policy: Policies<State, Action>,
  options: SolveOptions<State> & Start<State>,
): Promise<{ comparison: PolicyComparison<State, Action>; visits: Occupancy<State> }> {
  checkModel(model);
  checkKeys(options, [...SOLVE_KEYS.filter((key) => key !== 'checkpoint'), ...START_KEYS], 'comparePolicy');
  const { from, distribution, ...question } = options;
  // A wrong start is refused before the long work.
  startOf(model, options);
  const run = new Run(options);
  const given: ResultData = await evaluatePolicy(model, policy, question);
  run.sweeps += given.sweeps;
  const optimum = await solve(model, remaining({ ...question, stagePolicies: undefined }, run));
  run.sweeps += optimum.sweeps;
  const visits = await occupancy(model, policy, {
    ...occupancyOptions(remaining(question, run)),
    from,
    distribution,
  });
  run.sweeps += visits.sweeps;
  const actionBounds = await compareActions(model, optimum, remaining(question, run));

  const bounds = { lower: new Float64Array(model.stateCount), upper: new Float64Array(model.stateCount) };
  for (let i = 0; i < model.stateCount; i++) {
    const [least, most] = lead(model.minimize, optimum, i, given, i);
    // No policy beats the optimum.
    [bounds.lower[i], bounds.upper[i]] = [Math.max(0, least), most];
  }
  const compared = { policy: given.policy, optimum, loss: withValues(bounds) };
  const comparison = {
    ...given,
    ...compared,
    changes: changesOf(model, compared, actionBounds, visits),
    status: given.status === 'converged' ? optimum.status : given.status,
    notices: [...new Set([...given.notices, ...optimum.notices])],
    sweeps: run.sweeps,
    elapsedMs: run.elapsedMs,
  };
  return { comparison: withLookup(comparison, model) as PolicyComparison<State, Action>, visits };
}

/** Evaluates a policy, solves the model, and finds the states where changing the policy matters most. */
export async function comparePolicy<State, Action>(
  model: Model<State, Action>,
  policy: Policies<State, Action>,
  options: SolveOptions<State> & Start<State> = {},
): Promise<PolicyComparison<State, Action>> {
  return (await compareWithVisits(model, policy, options)).comparison;
}
