import { checkKeys } from '../../check.js';
import type { AnyModel, Model } from '../../model/model.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { sumError, UNIT } from '../../rounding.js';
import { checkPlacement, checkRunOptions } from '../check-options.js';
import { Engine } from '../core/engine.js';
import { Run } from '../core/run.js';
import { checkCriterion } from '../criteria/index.js';
import { stagesOf, type Policies } from '../policy/choices.js';
import { intervalOf, withValues } from '../policy/intervals.js';
import { asAsked, stopsOf } from '../policy/step.js';
import { checkModel } from '../solve.js';
import { Accuracy } from './accuracy.js';
import { chainOf } from './chain.js';
import { Enclosure } from './enclosure.js';
import { horizonVisits } from './horizon.js';
import { sharesOf, visitsOf } from './measures.js';
import { indexIn, OCCUPANCY_KEYS, startOf, type Occupancy, type OccupancyOptions } from './options.js';
import { visitCounter } from './visits.js';

/** A starting probability as read, its sum with the others, and the division by that. */
const START_ERROR = 2 * INPUT_ERROR + sumError(Infinity) + 3 * UNIT;

async function enclose(
  model: AnyModel,
  stages: Int32Array[],
  start: Float64Array,
  options: OccupancyOptions<unknown>,
  { engine, run }: { engine: Engine; run: Run },
): Promise<Enclosure> {
  const { average, horizon } = options;
  const stopped = stopsOf(model, options)?.stopped;
  if (horizon !== undefined) {
    const estimate = await run.complete(horizonVisits(model, stages, start, { horizon, stopped, run }));
    const enclosure = new Enclosure(model.stateCount);
    const count = { ...estimate, means: 'step' as const };
    for (let state = 0; state < model.stateCount; state++) enclosure.set(state, count, state);
    return enclosure;
  }
  const [choices] = stages;
  const chain = chainOf(model, choices, { stopped, absorbs: average });
  const count = visitCounter(engine, run, options);
  if (!average) return visitsOf(chain, start, count);
  const { durations, stateOffsets, relativeError } = model;
  const duration = (state: number) => durations?.[stateOffsets[state] + choices[state]] ?? 1;
  return sharesOf(chain, start, count, { duration, error: durations ? relativeError : 0 });
}

/**
 * Where the process spends its time under a policy, with proved bounds: each state's long-run share of time with
 * `average`, and otherwise its expected number of visits, discounted if the model is.
 */
export async function occupancy<State, Action>(
  model: Model<State, Action>,
  policy: Policies<State, Action>,
  options: OccupancyOptions<State> = {},
): Promise<Occupancy<State>> {
  checkModel(model);
  checkKeys(options, OCCUPANCY_KEYS, 'occupancy');
  checkPlacement(options);
  checkRunOptions(options);
  checkCriterion(model, options);
  const run = new Run(options);
  const stages = stagesOf(model, policy, options.horizon);
  const start = startOf(model, options);
  const asked = asAsked(model, options);
  const { backend, device, adapter, threads } = options;
  const placement =
    options.horizon === undefined ? { backend, device, adapter, threads } : { backend: 'cpu' as const };
  const engine = await Engine.open(placement);
  try {
    const enclosure = await enclose(asked, stages, start, options, { engine, run });
    for (let state = 0; state < model.stateCount; state++) {
      if (enclosure.low[state] < Infinity) enclosure.scaleBy(state, 1, START_ERROR);
    }
    const most = options.average ? 1 : Infinity;
    const lower = start.map((_, state) => enclosure.lower(state));
    const upper = start.map((_, state) => Math.min(most, enclosure.upper(state)));
    const labels = Object.entries(model.labels ?? {}).map(([name, members]) => {
      const [low, high] = enclosure.total(
        Uint32Array.from(members)
          .sort()
          .filter((x, n, all) => x !== all[n - 1]),
      );
      return [name, intervalOf(low, Math.min(most, high))];
    });
    const isDiscounted = asked.discount < 1 || asked.transitionDiscounts?.some((own) => own > 0 && own < 1);
    const report = engine.report(run);
    const data: Omit<Occupancy, 'at'> = {
      status: new Accuracy(options).isMet(lower, upper) ? 'converged' : run.ending,
      measure: options.average ? 'share' : isDiscounted ? 'discounted-visits' : 'visits',
      ...withValues({ lower, upper }),
      labels: Object.fromEntries(labels),
      solvedBy: enclosure.solvedBy,
      ...report,
      ...(options.horizon !== undefined && {
        backendReason: 'visits over a horizon are added up on the CPU',
      }),
      notices: run.notices,
    };
    // Only the names are kept, so that the result does not hold the transitions in memory.
    const names = { states: model.states, stateCount: model.stateCount };
    // Not enumerable, so that the rest can be posted from a worker.
    const at = (state: State) => intervalOf(lower[indexIn(names, state)], upper[indexIn(names, state)]);
    return Object.defineProperty(data, 'at', { value: at }) as Occupancy<State>;
  } finally {
    engine.dispose();
  }
}
