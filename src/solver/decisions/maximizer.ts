// Policy iteration in which the user's maximiser improves the policy. Theorem 2 at each policy's values bounds the
// optimum, and the policy's evaluation bounds it from the other side.
import { checkKeys, checkType } from '../../check.js';
import { commonSettings, needFunction } from '../../model/builders/given.js';
import type { Model } from '../../model/model.js';
import { above } from '../../rounding.js';
import { theorem2 } from '../bounds.js';
import { checkRunOptions, LIMIT_KEYS, toleranceOf } from '../check-options.js';
import { Engine } from '../core/engine.js';
import { slackSequence } from '../core/paper.js';
import { norms, Run } from '../core/run.js';
import { checkRho, padded } from '../countable/declared.js';
import { allowedWidth, solveOnce } from '../countable/inside.js';
import { Pacer } from '../countable/pacer.js';
import { withLookup } from '../lookup.js';
import type { Progress } from '../options.js';
import type { Core, Solution } from '../plan.js';
import type { Result } from '../result.js';
import { judge, typicalReward } from '../tolerance.js';
import type { MaximizerModel, MaximizerOptions } from './model.js';
import { DecisionSpace, type Chosen } from './space.js';

/** A policy with its model and its own value. */
interface Incumbent<State, Action> {
  policy: Chosen<Action>[];
  model: Model<State, Action>;
  value: Solution;
}

/** One call of the maximiser in every state, at the values w. Numbers are in the sign of scores. */
interface Pass<Action> {
  policy: Chosen<Action>[];
  changed: boolean;
  /** Uw ≤ ceilings. */
  ceilings: Float64Array;
  /** sup and inf of μ·(ceilings − w). */
  riseMax: number;
  riseMin: number;
}

/** Undefined if a limit cut it short. The first pass always ends, as there is no policy before it. */
async function improve<State, Action>(
  space: DecisionSpace<State, Action>,
  incumbent: Incumbent<State, Action> | undefined,
  delta: number,
  run: Run,
): Promise<Pass<Action> | undefined> {
  const { sign, weights, gauge } = space;
  const values = incumbent?.value.values ?? new Float64Array(gauge.length);
  const ceilings = new Float64Array(gauge.length);
  const pass: Pass<Action> = {
    policy: [],
    changed: !incumbent,
    ceilings,
    riseMax: -Infinity,
    riseMin: Infinity,
  };
  const pacer = new Pacer();
  for (let state = 0; state < gauge.length; state++) {
    if (incumbent && run.stopped()) return undefined;
    const offer = space.choose(state, values, delta);
    const held = incumbent?.policy[state] ?? [];
    // As in the paper, an action gives way only to a better one, so the values rise and the policy settles.
    const keeps =
      offer && held.length
        ? space.score(state, held[0], values).upper >= offer.score.lower
        : !offer && !held.length;
    pass.policy.push(keeps ? held : offer ? [offer.action] : []);
    pass.changed ||= !keeps;
    ceilings[state] = offer?.ceiling ?? 0;
    const rise = above(above(ceilings[state] - sign * values[state]) * (weights ? weights[state] : 1));
    pass.riseMax = Math.max(pass.riseMax, rise);
    pass.riseMin = Math.min(pass.riseMin, rise);
    if (pacer.isDue) await pacer.pause();
  }
  run.sweeps++;
  return pass;
}

/** Lowers `optimum`, a bound on the best score of each state, by Theorem 2. Returns whether any entry fell. */
function tighten(optimum: Float64Array, pass: Pass<unknown>, gauge: Float64Array, rho: number): boolean {
  const offset = theorem2(Math.max(pass.riseMax, 0), 0, { rho, rhoStar: 0 });
  let fell = false;
  pass.ceilings.forEach((ceiling, state) => {
    const bound = pass.policy[state].length ? above(ceiling + above(offset * gauge[state])) : 0;
    if (bound < optimum[state]) [optimum[state], fell] = [bound, true];
  });
  return fell;
}

/** The policy's own bound on one side, and that of the optimum on the other. */
function boundsOf({ value, model }: Incumbent<unknown, unknown>, optimum: Float64Array) {
  const [lower, upper] = model.minimize ? [optimum.map((x) => 0 - x), value.upper] : [value.lower, optimum];
  const values = value.values.map((estimate, state) => {
    const middle = lower[state] / 2 + upper[state] / 2;
    return Number.isFinite(middle) ? middle : estimate;
  });
  return { values, lower, upper };
}

/** The weighted width that every state can afford, going by the policy's value. */
function affordable(options: MaximizerOptions, incumbent?: Incumbent<unknown, unknown>): number {
  if (!incumbent) return allowedWidth(toleranceOf(options, 1));
  const { model, value } = incumbent;
  const tolerance = toleranceOf(options, typicalReward(model));
  return value.lower.reduce((least, lower, state) => {
    const mu = model.weights ? model.weights[state] : 1;
    return Math.min(least, allowedWidth(tolerance, mu * lower, mu * value.upper[state]));
  }, Infinity);
}

/** Whether some state's value is proved to have changed. */
function differs(a: Solution, b: Solution): boolean {
  return a.lower.some((lower, state) => lower > b.upper[state] || a.upper[state] < b.lower[state]);
}

/** Whether a later δ will be smaller, in a way that matters. An eighth of the width is too little to matter. */
function shrinks(delta: number, next: number, affordableDelta: number): boolean {
  return delta > 0 && (delta >= affordableDelta || (next < delta && delta > affordableDelta / 8));
}

/** Evaluates a pass's policy. One that a limit cut short does not replace the incumbent. */
async function adopt<State, Action>(
  space: DecisionSpace<State, Action>,
  { policy }: Pass<Action>,
  incumbent: Incumbent<State, Action> | undefined,
  core: Core,
): Promise<Incumbent<State, Action>> {
  if (incumbent && core.stopped()) return incumbent;
  const model = space.restrict(policy);
  // Any error in w comes back magnified by 1/(1 − ρ), and the maximiser is the costly part: so go all the way.
  const value = await solveOnce(core, model, 0, incumbent?.value.values);
  return incumbent && core.stopped() ? incumbent : { policy, model, value };
}

function progressOf(
  { sign, weights }: Pick<DecisionSpace<unknown, unknown>, 'sign' | 'weights'>,
  { lower, upper }: Pick<Solution, 'lower' | 'upper'>,
  { riseMax, riseMin }: Pass<unknown>,
  { sweeps, elapsedMs }: Run,
): Progress {
  const width = upper.reduce((most, x, i) => Math.max(most, (x - lower[i]) * (weights ? weights[i] : 1)), 0);
  return { sweeps: Math.ceil(sweeps), elapsedMs, width, proved: true, ...norms(sign, riseMax, riseMin) };
}

async function iterate<State, Action>(
  space: DecisionSpace<State, Action>,
  rho: number,
  options: MaximizerOptions,
  core: Core,
  run: Run,
) {
  const optimum = new Float64Array(space.gauge.length).fill(Infinity);
  const sequence = options.delta === undefined ? undefined : slackSequence(options.delta, rho, Infinity);
  let incumbent: Incumbent<State, Action> | undefined;
  for (let n = 1; ; n++) {
    const delta = sequence ? sequence(n) : (affordable(options, incumbent) * (1 - rho)) / 2;
    const pass = await improve(space, incumbent, delta, run);
    const tightened = pass && tighten(optimum, pass, space.gauge, rho);
    const before = incumbent;
    if (pass?.changed) incumbent = await adopt(space, pass, incumbent, core);
    const { model, value } = incumbent!;
    const bounds = boundsOf(incumbent!, optimum);
    const tolerance = toleranceOf(options, typicalReward(model));
    const alpha = allowedWidth(tolerance);
    // A relative tolerance has a size only now, so only now can a δ be refused as too large.
    if (n === 1 && sequence) slackSequence(sequence, rho, alpha);
    if (pass) options.onProgress?.(progressOf(space, bounds, pass, run));
    const advanced = pass?.changed && (tightened || !before || differs(value, before.value));
    const goesOn = advanced || (sequence && shrinks(delta, sequence(n + 1), alpha * (1 - rho)));
    const status = judge({ ...bounds, status: run.stopped() ?? 'precision-limit' }, tolerance, model.weights);
    if (status !== 'precision-limit' || !goesOn) return { ...bounds, status, policy: value.policy, model };
  }
}

/**
 * Solves a model whose actions are of any type and number, on the CPU, with a maximiser that finds a nearly best
 * one. Read the policy with `policyAt`. The bounds rest on your claims: `rho`, and the maximiser's gaps.
 */
export async function solveWithMaximizer<State, Action = number>(
  given: MaximizerModel<State, Action>,
  options: MaximizerOptions = {},
): Promise<Result<State, Action>> {
  const modelKeys = ['states', 'step', 'maximizer', 'rho', 'weight', 'discount', 'minimize', 'fading'];
  checkKeys(given, modelKeys, "solveWithMaximizer's model");
  commonSettings(given);
  needFunction('step', given.step);
  needFunction('maximizer', given.maximizer);
  checkType('weight', given.weight, 'function');
  checkRho(given.rho);
  checkKeys(options, [...LIMIT_KEYS, 'delta'], 'solveWithMaximizer');
  const { delta: _delta, ...limits } = options;
  checkRunOptions(limits);
  // An evaluation's own widths are those of one policy, so only whole rounds are reported.
  const run = new Run({ ...limits, onProgress: undefined });
  const space = new DecisionSpace(given);
  const engine = await Engine.open({ backend: 'cpu' });
  try {
    const { model, ...solution } = await iterate(space, padded(given.rho), options, engine.core(run), run);
    const backendReason = 'the maximiser is JavaScript';
    return withLookup(
      { ...solution, criterion: 'total', ...engine.report(run), backendReason, notices: [...model.notices] },
      model,
    );
  } finally {
    engine.dispose();
  }
}
