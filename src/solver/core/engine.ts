import type { Session } from '../../backends/backend.js';
import { BackendError } from '../../errors.js';
import type { AnyModel } from '../../model/model.js';
import type { Placement } from '../options.js';
import { openCpu, place, type Placed } from '../placement.js';
import type { Core, Goal, Solution } from '../plan.js';
import { leaveOutGiants } from './giants.js';
import { solveFromBelow } from './paper.js';
import { scaleModel, type Problem } from './problem.js';
import type { Run } from './run.js';
import { solveStages } from './stages.js';
import { solveTotal } from './total.js';

interface Loaded {
  problem: Problem;
  session: Session;
}

/** Owns a backend and the models uploaded to it. Under `auto` it moves on when the backend fails. */
export class Engine {
  placed: Placed;
  private readonly placement: Placement;
  private readonly size: number;
  private readonly loaded = new Map<AnyModel, Loaded>();
  private hasRetried = false;

  private constructor(placement: Placement, size: number, placed: Placed) {
    this.placement = placement;
    this.size = size;
    this.placed = placed;
  }

  static async open(placement: Placement, transitionCount: number): Promise<Engine> {
    return new Engine(placement, transitionCount, await place(placement, transitionCount));
  }

  /** The core for one solve. */
  core(run: Run): Core {
    const solveOn = async (
      model: AnyModel,
      work: (loaded: Loaded) => Promise<Solution>,
    ): Promise<Solution> => {
      for (;;) {
        try {
          return await work(await this.load(model));
        } catch (error) {
          run.notices.push(await this.recover(error));
        }
      }
    };
    const core: Core = {
      async total(model, goal) {
        const resumable = rememberSaves(goal);
        const solver = run.options.start === 'below' ? solveFromBelow : solveTotal;
        const solution = await solveOn(model, ({ problem, session }) =>
          solver(problem, session, run, resumable),
        );
        return solution.status === 'precision-limit' ? leaveOutGiants(core, model, goal, solution) : solution;
      },
      stages: (model, _goal, stages) =>
        solveOn(model, ({ problem, session }) => solveStages(problem, session, run, stages)),
      release: (model) => this.release(model),
      stopped: () => run.stopped(),
    };
    return core;
  }

  dispose(): void {
    for (const model of this.loaded.keys()) this.release(model);
    this.placed.backend.close();
  }

  private async load(model: AnyModel): Promise<Loaded> {
    let loaded = this.loaded.get(model);
    if (!loaded) {
      const problem = scaleModel(model);
      loaded = { problem, session: await this.placed.backend.load(problem.system) };
      this.loaded.set(model, loaded);
    }
    return loaded;
  }

  private release(model: AnyModel): void {
    this.loaded.get(model)?.session.dispose();
    this.loaded.delete(model);
  }

  /** Replaces a failed GPU, and says so: a lost device gets one successor, and anything else goes to the CPU. */
  private async recover(error: unknown): Promise<string> {
    const { backend = 'auto' } = this.placement;
    const failed = this.placed.backend.name;
    if (!(error instanceof BackendError) || backend !== 'auto' || failed === 'cpu') throw error;
    this.dispose();
    const retries = error.code === 'device-lost' && !this.hasRetried;
    this.hasRetried = true;
    const reason = `${failed} failed (${error.code})`;
    this.placed = retries ? { ...(await place({}, this.size)), reason } : await openCpu(reason);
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
