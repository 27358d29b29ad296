import type { Session } from '../../backends/backend.js';
import { BackendError } from '../../errors.js';
import type { FormulaModel } from '../../model/formula.js';
import { limitsOf, requireStored, Stopped } from '../formula.js';
import type { Placement } from '../options.js';
import { isOpenChoice, openCpu, place, type Placed } from '../placement.js';
import { Scout } from '../placement/scout.js';
import { Move, watchSearch, watchStages, type Watching } from '../placement/watch.js';
import type { Core, Goal, Solution, Solvable } from '../plan.js';
import type { Result } from '../result.js';
import { unbounded, withNotice } from '../solution.js';
import { typicalReward } from '../tolerance.js';
import { solveFromBelow } from './paper.js';
import { isDiffusing, scaleModel, surveyedProblem, type Problem } from './problem.js';
import type { Run } from './run.js';
import { solveStages } from './stages.js';
import { solveTotal } from './total.js';

interface Loaded {
  problem: Problem;
  session: Session;
  /** The floor R of the relative tolerance, for a formula model. */
  typical?: number;
}

/** With less work than this, a whole sweep on the CPU takes less time than a GPU needs to start its kernels. */
const LEAST_MOVED_WORK = 2 ** 17;

/**
 * Owns a backend and the models uploaded to it. Under `auto` each model starts on the CPU and moves to a GPU when that
 * repays, and the work goes on elsewhere when a GPU fails.
 */
export class Engine {
  /** Where models are loaded, unless they have moved. */
  placed: Placed;
  private readonly placement: Placement;
  private readonly loaded = new Map<Solvable, Loaded>();
  private readonly scout?: Scout;
  /** The models that moved, and where the last of them went. */
  private movers = new WeakSet<Solvable>();
  private moved?: Placed;
  private hasRetried = false;

  private constructor(placement: Placement, placed: Placed) {
    this.placement = placement;
    this.placed = placed;
    if (isOpenChoice(placement) && placed.backend.name === 'cpu') this.scout = new Scout(placement);
  }

  static async open(placement: Placement): Promise<Engine> {
    return new Engine(placement, await place(placement));
  }

  /** An engine on WebGPU, even on a software adapter. `reason` says why, if the user did not ask for that. */
  static async openForFormula(placement: Placement, reason?: string): Promise<Engine> {
    const placed = await place(reason ? { ...placement, backend: 'webgpu' } : placement);
    return new Engine(placement, { ...placed, reason: reason ?? placed.reason });
  }

  /**
   * Validates and uploads a formula model, and returns its typical reward. Failures that it survives go in `notices`.
   * If `run` must stop first, so will its solve, for which any number does.
   */
  async survey(model: FormulaModel, notices: string[], run?: Run): Promise<number> {
    return (await this.attempt(model, async ({ typical }) => typical, notices, run)) ?? 1;
  }

  /** The core for one solve. */
  core(run: Run): Core {
    const solveOn = async (
      model: Solvable,
      work: (loaded: Loaded, watching?: Watching) => Promise<Solution>,
    ) =>
      (await this.attempt(model, (loaded) => work(loaded, this.watching(model, run)), run.notices, run)) ??
      withNotice(
        unbounded(run.stopped(-Infinity)!, new Int32Array(model.stateCount).fill(-1)),
        'The solve stopped before the formula was validated, so there is no policy.',
      );
    return {
      total(model, goal) {
        const resumable = rememberSaves(goal);
        return solveOn(model, async ({ problem, session }, watching) => {
          if (run.options.start === 'below') return solveFromBelow(problem, session, run, resumable);
          try {
            return await solveTotal(
              problem,
              watching ? watchSearch(session, watching, isDiffusing(problem)) : session,
              run,
              resumable,
            );
          } catch (error) {
            const { sign, weights } = problem;
            if (error instanceof Move)
              resumable.start = error.values!.map((w, i) => (sign * w) / (weights?.[i] ?? 1));
            throw error;
          }
        });
      },
      stages: (model, _goal, stages) =>
        solveOn(model, ({ problem, session }, watching) =>
          solveStages(problem, watching ? watchStages(session, watching, stages) : session, run, stages),
        ),
      release: (model) => this.release(model),
      stopped: () => run.stopped(),
    };
  }

  /** What a result says about where and how long it ran. */
  report(run: Run): Pick<Result, 'backend' | 'backendReason' | 'adapter' | 'sweeps' | 'elapsedMs'> {
    const { backend, reason } = this.moved ?? this.placed;
    return {
      backend: backend.name,
      backendReason: this.moved ? reason : (this.scout?.verdict ?? reason),
      adapter: backend.adapter,
      sweeps: Math.ceil(run.sweeps),
      elapsedMs: run.elapsedMs,
    };
  }

  dispose(): void {
    for (const model of this.loaded.keys()) this.release(model);
    this.placed.backend.close();
    this.scout?.close();
  }

  private homeOf(model: Solvable): Placed {
    return (this.movers.has(model) && this.moved) || this.placed;
  }

  private watching(model: Solvable, run: Run): Watching | undefined {
    const { scout } = this;
    if (!scout || model.kind !== 'stored' || this.homeOf(model) !== this.placed) return undefined;
    const work = model.rewards.length + model.targets.length;
    return work < LEAST_MOVED_WORK ? undefined : { scout, run, work };
  }

  /** The outcome of the work, or nothing if the run stopped while a formula was being loaded. */
  private async attempt<T>(
    model: Solvable,
    work: (loaded: Loaded) => Promise<T>,
    notices: string[],
    run?: Run,
  ): Promise<T | undefined> {
    for (;;) {
      try {
        if (!this.loaded.has(model)) this.loaded.set(model, await this.load(model, run));
        return await work(this.loaded.get(model)!);
      } catch (error) {
        if (error instanceof Stopped) return undefined;
        if (error instanceof Move) this.move(model, error.to);
        else notices.push(await this.recover(error, model));
      }
    }
  }

  private async load(model: Solvable, run?: Run): Promise<Loaded> {
    const { backend, reason } = this.homeOf(model);
    if (model.kind === 'stored') {
      const problem = scaleModel(model);
      return { problem, session: await backend.load(problem.system) };
    }
    const checkLimits = limitsOf(model, run);
    checkLimits?.();
    if (backend.loadFormula) {
      const { session, survey } = await backend.loadFormula(model, checkLimits);
      return { problem: surveyedProblem(model, survey), session, typical: survey.typical };
    }
    const how = { adapter: this.placement.adapter, checkLimits };
    const stored = await requireStored(model, how, `As ${reason}, going on with the CPU`);
    return { ...(await this.load(stored)), typical: typicalReward(stored) };
  }

  private release(model: Solvable): void {
    this.loaded.get(model)?.session.dispose();
    this.loaded.delete(model);
  }

  private move(model: Solvable, to: Placed): void {
    this.release(model);
    this.movers.add(model);
    this.moved = to;
  }

  /** Replaces a backend that failed, and says so: a lost device gets one successor, and anything else goes to the CPU. */
  private async recover(error: unknown, model: Solvable): Promise<string> {
    const { placement, scout } = this;
    const failed = this.homeOf(model).backend.name;
    if (!(error instanceof BackendError) || (placement.backend ?? 'auto') !== 'auto') throw error;
    if (failed === 'cpu') {
      const backend = error.code === 'too-large' && (await scout?.lastResort());
      if (!backend) throw error;
      this.move(model, { backend, reason: "the model does not fit in the CPU's memory" });
      return `${error.message} The solve went on with a GPU.`;
    }
    // A formula that no device can hold or compile has no stored form either, since a device must make that.
    if (model.kind === 'formula' && (error.code === 'too-large' || error.code === 'unavailable')) throw error;
    const retries = error.code === 'device-lost' && !this.hasRetried;
    const reason = `${failed} failed (${error.code})`;
    this.hasRetried = true;
    for (const other of this.loaded.keys())
      if (this.homeOf(other).backend.name !== 'cpu') this.release(other);
    if (scout) {
      [this.moved, this.movers] = [undefined, new WeakSet()];
      scout.giveUp(reason, retries);
    } else {
      this.placed.backend.close();
      // A stored model on a borrowed device has no claim to another GPU.
      const replaces = retries && (model.kind === 'formula' || placement.device === undefined);
      const successor: Placement = { backend: 'webgpu', adapter: placement.adapter };
      this.placed = replaces ? { ...(await place(successor)), reason } : await openCpu(placement, reason);
    }
    const next = this.placed.backend.name === 'cpu' ? 'the CPU' : 'a new device';
    return `${error.message} The solve went on with ${next}.`;
  }
}

/** A goal whose start follows its checkpoints, so that a solve on a new backend need not begin again. */
function rememberSaves(goal: Goal): Goal {
  const { save } = goal;
  const resumable: Goal = { ...goal };
  if (save) {
    resumable.save = (values) => {
      resumable.start = values.slice();
      return save(values);
    };
  }
  return resumable;
}
