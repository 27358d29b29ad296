import type { Session } from '../backends/backend.js';
import { toFloats } from '../check.js';
import { InputError } from '../errors.js';
import { describeState } from '../model/names.js';
import { toleranceOf } from '../solver/check-options.js';
import type { Problem } from '../solver/core/problem.js';
import { Run } from '../solver/core/run.js';
import { solveStages, type Stages } from '../solver/core/stages.js';
import { solveTotal } from '../solver/core/total.js';
import { stagesOf } from '../solver/horizon/index.js';
import type { Solution, Tolerance } from '../solver/plan.js';
import type { Result, Status } from '../solver/result.js';
import { noneSolved } from '../solver/solution.js';
import { judge, rewardSizes } from '../solver/tolerance.js';
import { loadAcross } from './backend/index.js';
import { placeRank } from './backend/placement.js';
import { heldStates, ownPart, requireAlike, type Block } from './blocks/block.js';
import { forTotal } from './blocks/ending.js';
import { medianSize } from './blocks/median.js';
import { steering, type RanksOptions } from './options.js';
import { scaleBlock } from './problem.js';
import type { World } from './world/world.js';

/**
 * One rank's part of a result. Entry i of an array belongs to state `first + i`; the other fields are those of the
 * whole solve, and alike on all ranks.
 */
export interface BlockResult extends Omit<Result, 'at' | 'policyAt' | 'relativeValues'> {
  /** The rank's first state. */
  first: number;
  /** One past its last. */
  last: number;
}

async function heldValues(
  { held: { first, last } }: Block,
  name: 'start' | 'terminalValues',
  options: RanksOptions,
) {
  const given = options[name];
  return (
    given &&
    toFloats(`${name}(${first}, ${last})`, first < last ? await given(first, last) : [], last - first)
  );
}

async function startOf(block: Block, options: RanksOptions): Promise<Float64Array | undefined> {
  const start = await heldValues(block, 'start', options);
  const bad = start?.findIndex(Number.isNaN) ?? -1;
  if (bad < 0) return start;
  throw new InputError(
    `The starting value of ${describeState(block.model!, bad)} must be a number, found NaN.`,
  );
}

async function stagesFor(block: Block, options: RanksOptions): Promise<Stages | undefined> {
  const { horizon, stagePolicies = false } = options;
  if (!horizon) return undefined;
  const terminalValues = await heldValues(block, 'terminalValues', options);
  if (!block.model) return { horizon, terminalValues, keepPolicies: stagePolicies };
  return stagesOf(heldStates(block.model, block), horizon, { terminalValues, stagePolicies });
}

/** A run whose clock, limits and signal say the same on all ranks. An error in a callback waits for the next poll. */
function agreedRun(world: World, block: Block, options: RanksOptions): Run {
  const { onProgress, checkpoint } = options;
  const signal = world.watch(options.signal);
  world.poll();
  return new Run(
    {
      ...options,
      start: undefined,
      signal,
      onProgress(progress) {
        try {
          onProgress?.(progress);
        } catch (error) {
          world.fail(error);
        }
      },
      checkpoint: checkpoint && {
        intervalMs: checkpoint.intervalMs,
        save: (values) => world.jointly(() => checkpoint.save(ownPart(block, values), block.first)),
      },
    },
    { now: () => world.now, max: (x) => world.max(x), sum: (x) => world.sum(x) },
  );
}

/** Only the final bounds of all states decide on `converged`. */
function judgeAll(world: World, solution: Solution, tolerance: Tolerance, weights?: Float64Array): Status {
  if (!world.max(Number(judge(solution, tolerance, weights) !== 'converged'))) return 'converged';
  return solution.status === 'converged' ? 'precision-limit' : solution.status;
}

/** Solves the model of which each rank holds this block, with options that have been checked. */
export async function solveBlock(world: World, block: Block, options: RanksOptions): Promise<BlockResult> {
  requireAlike(world, steering(options));
  const { horizon } = options;
  const start = await startOf(block, options);
  const stages = await stagesFor(block, options);
  const run = agreedRun(world, block, options);
  const sizes = block.model ? rewardSizes(heldStates(block.model, block)) : new Float64Array(0);
  const tolerance = toleranceOf(run.options, medianSize(world, ownPart(block, sizes)) ?? 1);
  const { model, ends } = horizon ? { model: block.model, ends: undefined } : forTotal(world, block);
  const { problem, system } = scaleBlock(world, block, model);
  const solveOn = (session: Session, scaled: Problem) =>
    stages
      ? solveStages(scaled, session, run, stages)
      : solveTotal(scaled, session, run, { tolerance, start, save: run.options.checkpoint?.save });

  const { backend, reason } = await placeRank(world, options);
  let session: Session | undefined;
  try {
    session = await loadAcross(world, block, backend, system);
    const solution = await solveOn(session, problem);
    for (const known of ends ? [solution.values, solution.lower, solution.upper] : [])
      for (let state = 0; state < known.length; state++) if (ends![state]) known[state] = 0;
    const adapters = [...new Set(world.gather(backend.adapter))].join('; ');
    return {
      ...solution,
      values: ownPart(block, solution.values),
      lower: ownPart(block, solution.lower),
      upper: ownPart(block, solution.upper),
      policy: ownPart(block, solution.policy),
      status: judgeAll(world, solution, tolerance, problem.weights),
      criterion: horizon ? 'horizon' : 'total',
      solvedBy: { ...noneSolved(), backend: block.size.states },
      backend: backend.name,
      backendReason: reason,
      adapter: world.size === 1 ? `1 rank: ${adapters}` : `${world.size} ranks: ${adapters}`,
      sweeps: Math.ceil(run.sweeps),
      elapsedMs: run.elapsedMs,
      notices: [...block.notices, ...(solution.notices ?? []), ...run.notices],
      first: block.first,
      last: block.last,
    };
  } finally {
    session?.dispose();
    backend.close();
  }
}
