import type { Proof, Session } from '../../backends/backend.js';
import type { WatchedSession } from '../core/round.js';
import type { Run } from '../core/run.js';
import type { Placed } from '../placement.js';
import { searchOutlook, stagesOutlook, type Outlook } from './forecast.js';
import type { Scout } from './scout.js';

/** Thrown through a solve on the CPU to end it, so that it can go on from `values`, which are scaled, on a GPU. */
export class Move extends Error {
  constructor(
    readonly to: Placed,
    readonly values?: Float64Array,
  ) {
    super('The solve moves to a GPU.');
  }
}

/** The first exact steps also touch the memory, so it takes this many to time one. */
const LEAST_STEPS = 4;

export interface Watching {
  scout: Scout;
  run: Run;
  /** The model's rows and transitions. */
  work: number;
}

/** The same proof, with some methods replaced. */
function overriding(proof: Proof, replacements: Partial<Proof>): Proof {
  return new Proxy(proof, {
    get: (target, name: keyof Proof) => replacements[name] ?? target[name]?.bind(target),
  });
}

/** A session whose search breaks off when a GPU looks better. The exact pass that follows then throws `Move`, if it is. */
export function watchSearch(
  session: Session,
  { scout, run, work }: Watching,
  diffuses: boolean,
): WatchedSession {
  const { proof, search } = session;
  /** Where the timing began: at the first measuring sweep, which has also touched the memory. */
  let origin: { sweeps: number; elapsedMs: number } | undefined;
  const before = run.sweeps;
  let firstShortfall = 0;
  let promising: Outlook | undefined;
  return {
    search,
    dispose: () => session.dispose(),
    wantsBreak(shortfall) {
      origin ??= { sweeps: run.sweeps, elapsedMs: run.elapsedMs };
      if (shortfall > firstShortfall) firstShortfall = shortfall;
      const sweeps = run.sweeps - origin.sweeps;
      const course = { sweeps, elapsedMs: run.elapsedMs - origin.elapsedMs, firstShortfall, shortfall };
      const outlook = searchOutlook(course, work, diffuses);
      promising = outlook && (promising || scout.isPromising(outlook)) ? outlook : undefined;
      return promising !== undefined;
    },
    proof: overriding(proof, {
      async certify(request) {
        const outlook = promising;
        promising = undefined;
        if (outlook && !run.stopped()) {
          const began = run.elapsedMs;
          const gpu = await scout.judge(outlook, run.sweeps - before);
          if (gpu && !run.stopped()) throw new Move(gpu, await proof.readValues());
          origin!.elapsedMs += run.elapsedMs - began;
        }
        return proof.certify(request);
      },
    }),
  };
}

/** A session whose exact steps throw `Move` when a GPU would do the whole horizon sooner than the CPU the rest. */
export function watchStages(
  session: Session,
  { scout, run, work }: Watching,
  stages: { horizon: number; keepPolicies: boolean },
): Session {
  const { proof, search } = session;
  const timed = { done: 0, elapsedMs: 0 };
  return {
    search,
    dispose: () => session.dispose(),
    proof: overriding(proof, {
      async advance(count, reach, slack) {
        // Beginning again must fit the limit on sweeps.
        const outlook =
          timed.done >= LEAST_STEPS && run.room >= stages.horizon && stagesOutlook(stages, timed, work);
        const gpu = outlook && scout.isPromising(outlook) && (await scout.judge(outlook, timed.done));
        if (gpu) throw new Move(gpu);
        const began = run.elapsedMs;
        const step = await proof.advance(count, reach, slack);
        timed.done += count;
        timed.elapsedMs += run.elapsedMs - began;
        return step;
      },
    }),
  };
}
