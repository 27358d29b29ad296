import { InputError } from '../../errors.js';
import { isSolvable, type ModelSize } from '../../model/builders/capacity.js';
import { platform } from '../../platform.js';

/** A report on a model that is being explored. */
export interface Exploration {
  /** The states found so far. */
  states: number;
  /** Those of them whose transitions are known. */
  explored: number;
  transitions: number;
  /** Milliseconds since exploring began. */
  elapsedMs: number;
}

export interface ExploreOptions {
  maxStates?: number;
  timeLimitMs?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Exploration) => void;
}

/** Exploring met a limit. */
export class Unfinished extends InputError {
  readonly status: 'state-limit' | 'time-limit' | 'aborted';
  readonly progress: Exploration;

  constructor(status: Unfinished['status'], progress: Exploration, reason: string) {
    const [states, explored, transitions] = [progress.states, progress.explored, progress.transitions].map(
      (n) => n.toLocaleString('en'),
    );
    super(
      `Exploring stopped ${reason}. It had found ${states} states, and ${transitions} transitions of the first ${explored}.`,
    );
    this.status = status;
    this.progress = progress;
  }
}

/** Often enough for a page to stay responsive. */
const PAUSE_EVERY_MS = 50;
/** The most transitions between two looks at the limits: about a millisecond's work in a plain model. */
const MOST_WORK = 2 ** 13;

/** Reports progress, and stops exploring at the user's limits and before the memory runs out. */
export class Watch {
  /** The work to do before the next check. It stays small where exact arithmetic makes each step slow. */
  batch = 16;
  private readonly options: ExploreOptions;
  private readonly start = performance.now();
  private readonly memory = platform.freeMemory();
  private lastPause = this.start;
  private progress: Exploration = { states: 0, explored: 0, transitions: 0, elapsedMs: 0 };

  constructor(options: ExploreOptions) {
    this.options = options;
  }

  outOfMemory(): Unfinished {
    const room =
      this.memory < Infinity ? `the ${(this.memory / 2 ** 30).toFixed(1)} GiB that were free` : 'the memory';
    return new Unfinished(
      'state-limit',
      this.progress,
      `because the model is too large to be solved in ${room}`,
    );
  }

  /** `otherBytes` is what is held beside the model's own arrays. */
  async check(size: ModelSize, explored: number, otherBytes: number): Promise<void> {
    const { maxStates = Infinity, timeLimitMs = Infinity, signal, onProgress } = this.options;
    const now = performance.now();
    const isSlow = now - this.start - this.progress.elapsedMs > PAUSE_EVERY_MS;
    this.batch = isSlow ? Math.ceil(this.batch / 2) : Math.min(MOST_WORK, 2 * this.batch);
    const progress = (this.progress = {
      states: size.states,
      explored,
      transitions: size.transitions,
      elapsedMs: now - this.start,
    });
    if (size.states > maxStates)
      throw new Unfinished('state-limit', progress, `at the limit of ${maxStates} states`);
    if (!isSolvable(size, this.memory - otherBytes)) throw this.outOfMemory();
    if (signal?.aborted) throw new Unfinished('aborted', progress, 'as it was interrupted');
    if (progress.elapsedMs > timeLimitMs) throw new Unfinished('time-limit', progress, 'at the time limit');
    if (now - this.lastPause < PAUSE_EVERY_MS) return;
    // Another program may have taken the memory meanwhile. The table needs twice its size again to grow.
    if (platform.freeMemory() < 2 * otherBytes) throw this.outOfMemory();
    onProgress?.(progress);
    await platform.pause();
    this.lastPause = performance.now();
  }
}
