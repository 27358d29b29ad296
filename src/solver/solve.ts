import { checkKeys, show, toFloats } from '../check.js';
import { InputError } from '../errors.js';
import type { AnyModel, Model, Name } from '../model/model.js';
import {
  checkPlacement,
  checkRunOptions,
  CRITERION_KEYS,
  PLACEMENT_KEYS,
  RUN_KEYS,
  toleranceOf,
} from './check-options.js';
import { Engine } from './core/engine.js';
import { Run } from './core/run.js';
import { planCriterion } from './criteria/index.js';
import { withLookup } from './lookup.js';
import type { Criterion, Placement, RunOptions, SolveOptions } from './options.js';
import type { Plan } from './plan.js';
import type { Result } from './result.js';
import { judge } from './tolerance.js';

/** A model that stays on its backend between solves. */
export interface PreparedModel<State = Name, Action = Name> {
  /** Solves it, with no second upload. Calls that overlap run one after the other. */
  solve(options?: RunOptions): Promise<Result<State, Action>>;
  /** Frees the backend's memory, once the solves under way have ended. */
  dispose(): void;
}

export function checkModel(model: AnyModel): void {
  if (model?.kind !== 'stored') {
    throw new InputError(`Expected a model, as createModel makes one, found ${show(model)}.`);
  }
}

type NamedPlan = Plan & Pick<Result, 'criterion'>;

function planFor(model: AnyModel, options: Criterion): NamedPlan {
  const asked = (['reach', 'until', 'average', 'horizon'] as const).find(
    (name) => (options[name] ?? false) !== false,
  );
  return { ...planCriterion(model, options), criterion: asked ?? 'total' };
}

function readStart(model: AnyModel, { horizon }: Criterion, options: RunOptions): Float64Array | undefined {
  const unused = (['start', 'checkpoint'] as const).find((name) => options[name] !== undefined);
  if (horizon !== undefined && unused) throw new InputError(`${unused} does not apply to a finite horizon.`);
  const { start } = options;
  if (start === undefined || start === 'below') return undefined;
  const values = toFloats('start', start, model.stateCount);
  const bad = values.findIndex(Number.isNaN);
  if (bad >= 0) throw new InputError(`start[${bad}] must be a number, found NaN.`);
  return values;
}

async function execute<State, Action>(
  model: Model<State, Action>,
  plan: NamedPlan,
  engine: Engine,
  run: Run,
  start?: Float64Array,
): Promise<Result<State, Action>> {
  const tolerance = toleranceOf(run.options, plan.typical);
  const solution = await plan.run(engine.core(run), { tolerance, start, save: run.options.checkpoint?.save });
  const { backend, reason } = engine.placed;
  return withLookup(
    {
      ...solution,
      status: judge(solution, tolerance, model.weights),
      criterion: plan.criterion,
      backend: backend.name,
      backendReason: reason,
      adapter: backend.adapter,
      sweeps: Math.ceil(run.sweeps),
      elapsedMs: run.elapsedMs,
      notices: [...model.notices, ...(solution.notices ?? []), ...run.notices],
    },
    model,
  );
}

/** Returns a policy with proved bounds: lower ≤ V(policy) ≤ V ≤ upper in every state, mirrored when minimising. */
export async function solve<State, Action>(
  model: Model<State, Action>,
  options: SolveOptions = {},
): Promise<Result<State, Action>> {
  checkModel(model);
  checkKeys(options, [...CRITERION_KEYS, ...PLACEMENT_KEYS, ...RUN_KEYS], 'solve');
  checkPlacement(options);
  checkRunOptions(options);
  const run = new Run(options);
  const start = readStart(model, options, options);
  const plan = planFor(model, options);
  const engine = await Engine.open(options, model.targets.length);
  try {
    return await execute(model, plan, engine, run, start);
  } finally {
    engine.dispose();
  }
}

/** Analyses a model for one criterion and keeps it on one backend, to be solved again with other tolerances or starts. */
export async function prepare<State, Action>(
  model: Model<State, Action>,
  options: Criterion & Placement = {},
): Promise<PreparedModel<State, Action>> {
  checkModel(model);
  checkKeys(options, [...CRITERION_KEYS, ...PLACEMENT_KEYS], 'prepare');
  checkPlacement(options);
  const plan = planFor(model, options);
  const engine = await Engine.open(options, model.targets.length);
  let queue: Promise<unknown> = Promise.resolve();
  let disposed = false;
  return {
    async solve(runOptions = {}) {
      if (disposed) throw new InputError('This prepared model has been disposed of.');
      checkKeys(runOptions, RUN_KEYS, "A prepared model's solve");
      checkRunOptions(runOptions);
      const start = readStart(model, options, runOptions);
      const result = queue.then(() => execute(model, plan, engine, new Run(runOptions), start));
      queue = result.catch(() => {});
      return result;
    },
    dispose() {
      if (!disposed) void queue.then(() => engine.dispose());
      disposed = true;
    },
  };
}
