import { checkKeys, show, toFloats } from '../check.js';
import { InputError } from '../errors.js';
import type { FormulaModel } from '../model/formula.js';
import type { Model, Name } from '../model/model.js';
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
import { checkCriterion, planCriterion, planHorizon } from './criteria/index.js';
import { chooseForm } from './formula.js';
import { withLookup } from './lookup.js';
import type { Criterion, Placement, RunOptions, SolveOptions } from './options.js';
import type { Plan, Solvable } from './plan.js';
import type { Result } from './result.js';
import { judge } from './tolerance.js';

/** A model that stays on its backend between solves. */
export interface PreparedModel<State = Name, Action = Name> {
  /** Solves it, with no second upload. Calls that overlap run one after the other. */
  solve(options?: RunOptions): Promise<Result<State, Action>>;
  /** Frees the backend's memory, once the solves under way have ended. */
  dispose(): void;
}

/** Refuses anything but a stored model. */
export function checkModel(model: Solvable): void {
  if (model?.kind === 'formula') throw new InputError('This needs a stored model: call toStoredModel first.');
  if (model?.kind !== 'stored') {
    throw new InputError(`Expected a model, as createModel makes one, found ${show(model)}.`);
  }
}

/** A model with its criterion analysed and its backend open. */
interface Job<State, Action> extends Pick<Result, 'criterion'> {
  model: Model<State, Action> | FormulaModel;
  plan: Plan;
  engine: Engine;
  notices: readonly string[];
}

async function openFormula(model: FormulaModel, options: Criterion & Placement, reason?: string) {
  const run: Plan['run'] =
    options.horizon === undefined
      ? (core, goal) => core.total(model, goal)
      : planHorizon(model, options.horizon, options);
  const engine = await Engine.openForFormula(options, reason);
  const notices = [...model.notices];
  try {
    return { model, plan: { typical: await engine.survey(model, notices), run }, engine, notices };
  } catch (error) {
    engine.dispose();
    throw error;
  }
}

async function openJob<State, Action>(
  model: Model<State, Action> | FormulaModel,
  options: Criterion & Placement,
): Promise<Job<State, Action>> {
  const asked = (['reach', 'until', 'average', 'horizon'] as const).find(
    (name) => (options[name] ?? false) !== false,
  );
  const criterion = asked ?? 'total';
  if (model.kind === 'stored') {
    const plan = planCriterion(model, options);
    return {
      model,
      plan,
      criterion,
      engine: await Engine.open(options, model.targets.length),
      notices: model.notices,
    };
  }
  checkCriterion(model, options);
  const { form, reason } = await chooseForm(model, options);
  if (form.kind === 'stored') return openJob(form as Model<State, Action>, options);
  return { ...(await openFormula(form, options, reason)), criterion };
}

function readStart(model: Solvable, { horizon }: Criterion, options: RunOptions): Float64Array | undefined {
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
  { model, plan, engine, criterion, notices }: Job<State, Action>,
  run: Run,
  start?: Float64Array,
): Promise<Result<State, Action>> {
  const tolerance = toleranceOf(run.options, plan.typical);
  const solution = await plan.run(engine.core(run), { tolerance, start, save: run.options.checkpoint?.save });
  return withLookup(
    {
      ...solution,
      status: judge(solution, tolerance, model.weights),
      criterion,
      ...engine.report(run),
      notices: [...notices, ...(solution.notices ?? []), ...run.notices],
    },
    model,
  );
}

/** Returns a policy with proved bounds: lower ≤ V(policy) ≤ V ≤ upper in every state, mirrored when minimising. */
export async function solve<State = number, Action = number>(
  model: Model<State, Action> | FormulaModel,
  options: SolveOptions = {},
): Promise<Result<State, Action>> {
  if (model?.kind !== 'formula') checkModel(model);
  checkKeys(options, [...CRITERION_KEYS, ...PLACEMENT_KEYS, ...RUN_KEYS], 'solve');
  checkPlacement(options);
  checkRunOptions(options);
  const run = new Run(options);
  const start = readStart(model, options, options);
  const job = await openJob(model, options);
  try {
    return await execute(job, run, start);
  } finally {
    job.engine.dispose();
  }
}

/** Analyses a model for one criterion and keeps it on one backend, to be solved again with other tolerances or starts. */
export async function prepare<State = number, Action = number>(
  model: Model<State, Action> | FormulaModel,
  options: Criterion & Placement = {},
): Promise<PreparedModel<State, Action>> {
  if (model?.kind !== 'formula') checkModel(model);
  checkKeys(options, [...CRITERION_KEYS, ...PLACEMENT_KEYS], 'prepare');
  checkPlacement(options);
  const job = await openJob(model, options);
  let queue: Promise<unknown> = Promise.resolve();
  let disposed = false;
  return {
    async solve(runOptions = {}) {
      if (disposed) throw new InputError('This prepared model has been disposed of.');
      checkKeys(runOptions, RUN_KEYS, "A prepared model's solve");
      checkRunOptions(runOptions);
      const start = readStart(model, options, runOptions);
      const result = queue.then(() => execute(job, new Run(runOptions), start));
      queue = result.catch(() => {});
      return result;
    },
    dispose() {
      if (!disposed) void queue.then(() => job.engine.dispose());
      disposed = true;
    },
  };
}
