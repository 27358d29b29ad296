import type { Session } from '../../backends/backend.js';
import { BackendError } from '../../errors.js';
import type { FormulaModel } from '../../model/formula.js';
import { requireStored } from '../formula.js';
import type { Placement } from '../options.js';
import { openCpu, place, type Placed } from '../placement.js';
import type { Core, Goal, Solution, Solvable } from '../plan.js';
import type { Result } from '../result.js';
import { typicalReward } from '../tolerance.js';
import { solveFromBelow } from './paper.js';
import { scaleModel, surveyedProblem, type Problem } from './problem.js';
import type { Run } from './run.js';
import { solveStages } from './stages.js';
import { solveTotal } from './total.js';

interface Loaded {
  problem: Problem;
  session: Session;
  /** The floor R of the relative tolerance, for a formula model. */
  typical?: number;
}

/** Owns a backend and the models uploaded to it. Under `auto` it moves on when the backend fails. */
export class Engine {
  placed: Placed;
  private readonly placement: Placement;
  private readonly size: number;
  private readonly loaded = new Map<Solvable, Loaded>();
  private hasRetried = false;

  private constructor(placement: Placement, size: number, placed: Placed) {
    this.placement = placement;
    this.size = size;
    this.placed = placed;
  }

  static async open(placement: Placement, transitionCount: number): Promise<Engine> {
    return new Engine(placement, transitionCount, await place(placement, transitionCount));
  }

  /** An engine on WebGPU, even on a software adapter. `reason` says why, if the user left the choice open. */
  static async openForFormula(placement: Placement, reason?: string): Promise<Engine> {
    const placed = await place(reason ? { backend: 'webgpu' } : placement, 0);
    return new Engine(placement, 0, { ...placed, reason: reason ?? placed.reason });
  }

  /** Validates and uploads a formula model, and returns its typical reward. Failures that it survives go in `notices`. */
  survey(model: FormulaModel, notices: string[]): Promise<number> {
    return this.attempt(model, async ({ typical }) => typical!, notices);
  }

  /** The core for one solve. */
  core(run: Run): Core {
    const solveOn = (model: Solvable, work: (loaded: Loaded) => Promise<Solution>) =>
      this.attempt(model, work, run.notices);
    return {
      total(model, goal) {
        const resumable = rememberSaves(goal);
        const solver = run.options.start === 'below' ? solveFromBelow : solveTotal;
        return solveOn(model, ({ problem, session }) => solver(problem, session, run, resumable));
      },
      stages: (model, _goal, stages) =>
        solveOn(model, ({ problem, session }) => solveStages(problem, session, run, stages)),
      release: (model) => this.release(model),
      stopped: () => run.stopped(),
      showWidth: (width) => void (run.shownWidth = width),
    };
  }

  /** What a result says about where and how long it ran. */
  report(run: Run): Pick<Result, 'backend' | 'backendReason' | 'adapter' | 'sweeps' | 'elapsedMs'> {
    const { backend, reason } = this.placed;
    return {
      backend: backend.name,
      backendReason: reason,
      adapter: backend.adapter,
      sweeps: Math.ceil(run.sweeps),
      elapsedMs: run.elapsedMs,
    };
  }

  dispose(): void {
    for (const model of this.loaded.keys()) this.release(model);
    this.placed.backend.close();
  }

  private async attempt<T>(
    model: Solvable,
    work: (loaded: Loaded) => Promise<T>,
    notices: string[],
  ): Promise<T> {
    for (;;) {
      try {
        if (!this.loaded.has(model)) this.loaded.set(model, await this.load(model));
        return await work(this.loaded.get(model)!);
      } catch (error) {
        notices.push(await this.recover(error, model));
      }
    }
  }

  private async load(model: Solvable): Promise<Loaded> {
    const { backend, reason } = this.placed;
    if (model.kind === 'stored') {
      const problem = scaleModel(model);
      return { problem, session: await backend.load(problem.system) };
    }
    if (backend.loadFormula) {
      const { session, survey } = await backend.loadFormula(model);
      return { problem: surveyedProblem(model, survey), session, typical: survey.typical };
    }
    const stored = await requireStored(model, undefined, `As ${reason}, going on with the CPU`);
    return { ...(await this.load(stored)), typical: typicalReward(stored) };
  }

  private release(model: Solvable): void {
    this.loaded.get(model)?.session.dispose();
    this.loaded.delete(model);
  }

  /** Replaces a failed GPU, and says so: a lost device gets one successor, and anything else goes to the CPU. */
  private async recover(error: unknown, model: Solvable): Promise<string> {
    const { backend = 'auto' } = this.placement;
    const failed = this.placed.backend.name;
    if (!(error instanceof BackendError) || backend !== 'auto' || failed === 'cpu') throw error;
    // A formula that no device can hold or compile has no stored form either, since a device must make that.
    if (model.kind === 'formula' && (error.code === 'too-large' || error.code === 'unavailable')) throw error;
    this.dispose();
    const retries = error.code === 'device-lost' && !this.hasRetried;
    this.hasRetried = true;
    const reason = `${failed} failed (${error.code})`;
    const wanted: Placement = model.kind === 'formula' ? { backend: 'webgpu' } : {};
    this.placed = retries ? { ...(await place(wanted, this.size)), reason } : await openCpu(reason);
    const next = this.placed.backend.name === 'cpu' ? 'the CPU' : 'a new device';
    return `${error.message} The solve went on with ${next}.`;
  }
}

/** A goal whose start follows its checkpoints, so that a solve on a new backend need not begin again. */
function rememberSaves(goal: Goal): Goal {
  const { save } = goal;
  if (!save) return goal;
  const resumable: Goal = {
    ...goal,
    save(values) {
      resumable.start = values.slice();
      return save(values);
    },
  };
  return resumable;
}
