import { checkKeys, show, toFloats } from '../check.js';
import { InputError } from '../errors.js';
import type { FormulaModel } from '../model/formula.js';
import { anyPolicy, graphOf } from '../model/graph/graph.js';
import { finish } from '../model/graph/steps.js';
import type { Model, Name } from '../model/model.js';
import { focused, isLeftOpen, sharpen, solveWithin } from './accuracy.js';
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
import { checkCriterion, planCriterion, statesOf } from './criteria/index.js';
import { planHorizon, stagesOf } from './horizon/index.js';
import { chooseForm } from './formula.js';
import { withLookup } from './lookup.js';
import type { Criterion, Placement, RunOptions, SolveOptions } from './options.js';
import type { Plan, Solvable, Solver } from './plan.js';
import type { Result } from './result.js';
import { narrow, noneSolved, unbounded } from './solution.js';

/** A model that stays on its backend between solves. */
export interface PreparedModel<State = Name, Action = Name> {
  /** Solves it, with no second upload. Calls that overlap run one after the other. */
  solve(options?: RunOptions | RunOptions<State>): Promise<Result<State, Action>>;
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
  placement: Placement;
  notices: readonly string[];
}

async function openFormula(
  model: FormulaModel,
  options: Criterion<unknown> & Placement,
  reason?: string,
  limits?: Run,
) {
  const run: Solver =
    options.horizon === undefined
      ? (work, goal) => work.engine.core(work.run).total(model, goal)
      : planHorizon(model, stagesOf(model, options.horizon, options));
  const engine = await Engine.openForFormula(options, reason);
  const notices = [...model.notices];
  try {
    const typical = await engine.survey(model, notices, limits);
    return { model, plan: { typical: () => typical, run }, engine, notices };
  } catch (error) {
    engine.dispose();
    throw error;
  }
}

/** Graph analysis of a model this small takes milliseconds, and is finished whatever the limits. */
const QUICK_ANALYSIS = 2 ** 16;

/** If a limit ends the analysis, the plan is to answer that nothing is known. */
async function analyse(
  model: Model<unknown, unknown>,
  criterion: Criterion<unknown>,
  run?: Run,
): Promise<Plan> {
  const steps = planCriterion(model, criterion);
  if (!run || model.targets.length <= QUICK_ANALYSIS) return finish(steps);
  const giveUp: Solver = async () => {
    const solution = unbounded(run.ending, anyPolicy(graphOf(model)));
    return criterion.reach === undefined ? solution : narrow(solution, 0, 1);
  };
  return (await run.follow(steps)) ?? { typical: () => 1, run: giveUp };
}

async function openJob<State, Action>(
  model: Model<State, Action> | FormulaModel,
  options: Criterion<unknown> & Placement,
  run?: Run,
): Promise<Job<State, Action>> {
  const asked = (['reach', 'until', 'average', 'horizon'] as const).find(
    (name) => (options[name] ?? false) !== false,
  );
  const criterion = asked ?? 'total';
  if (model.kind === 'stored') {
    const plan = await analyse(model, options, run);
    return {
      model,
      plan,
      criterion,
      placement: options,
      engine: await Engine.open(options),
      notices: [...model.notices, ...(plan.notices ?? [])],
    };
  }
  checkCriterion(model, options);
  const { form, reason } = await chooseForm(model, options, run);
  if (form.kind === 'stored') return openJob(form as Model<State, Action>, options, run);
  return { ...(await openFormula(form, options, reason, run)), criterion, placement: options };
}

function readStart(
  model: Solvable,
  { horizon }: Criterion<unknown>,
  options: RunOptions<unknown>,
): Float64Array | undefined {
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
  { model, plan, engine, placement, criterion, notices }: Job<State, Action>,
  run: Run,
  start?: Float64Array,
): Promise<Result<State, Action>> {
  const { options } = run;
  const focus =
    options.focus === undefined ? undefined : statesOf(model, 'focus', options.focus, run.notices);
  const goal = {
    tolerance: focused(model, toleranceOf(options, options.valueFloor ?? plan.typical()), focus),
    start,
    save: options.checkpoint?.save,
  };
  const work = {
    run,
    engine,
    placement,
    size: model.kind === 'stored' ? model.rewards.length + model.targets.length : 1,
  };
  let found = await solveWithin(work, model, plan, goal);
  if (
    criterion === 'reach' &&
    found.status === 'converged' &&
    isLeftOpen(options) &&
    options.start !== 'below'
  ) {
    found = await sharpen(work, model, plan, goal, found, focus);
  }
  const { obstacle, solvedBy = { ...noneSolved(), backend: model.stateCount }, ...solution } = found;
  if (obstacle && found.status !== 'converged') run.notices.push(obstacle);
  return withLookup(
    {
      ...solution,
      criterion,
      solvedBy,
      ...engine.report(run),
      notices: [...notices, ...new Set([...(solution.notices ?? []), ...run.notices])],
    },
    model,
  );
}

/** Returns a policy with proved bounds: lower ≤ V(policy) ≤ V ≤ upper in every state, mirrored when minimising. */
export async function solve<State = number, Action = number>(
  model: Model<State, Action> | FormulaModel,
  options: SolveOptions | SolveOptions<State> = {},
): Promise<Result<State, Action>> {
  if (model?.kind !== 'formula') checkModel(model);
  checkKeys(options, [...CRITERION_KEYS, ...PLACEMENT_KEYS, ...RUN_KEYS], 'solve');
  checkPlacement(options);
  checkRunOptions(options);
  const run = new Run(options);
  const start = readStart(model, options, options);
  const job = await openJob(model, options, run);
  try {
    return await execute(job, run, start);
  } finally {
    job.engine.dispose();
  }
}

/** Analyses a model for one criterion and keeps it on one backend, to be solved again with other tolerances or starts. */
export async function prepare<State = number, Action = number>(
  model: Model<State, Action> | FormulaModel,
  options: (Criterion | Criterion<State>) & Placement = {},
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
