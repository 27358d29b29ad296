import { solve, type BackendName } from 'wessels';
import { gridModel } from 'wessels/models';
import type { Lap, Question } from '../protocol.js';
import { poseProblem } from './problems.js';
import { hardwareOf, wordsOf } from './words.js';

type Bounds = Record<'lower' | 'upper', ArrayLike<number>>;

const BACKENDS: BackendName[] = ['cpu', 'webgpu', 'gpujs'];
/** Just large enough for a solve to use the kernels that a larger one does, and so to compile them. */
const WARM_UP_SIDE = 8;
/** A formula has kernels of its own, which this much of its solve compiles. */
const WARM_UP_SWEEPS = 30;

function overlap(a: Bounds, b: Bounds): boolean {
  return Array.from(a.lower).every(
    (lower, state) => lower <= b.upper[state] && b.lower[state] <= a.upper[state],
  );
}

export async function race(
  question: Question,
  signal: AbortSignal,
  report: (lap: Lap) => void,
): Promise<void> {
  const problem = await poseProblem(question);
  const earlier: Bounds[] = [];
  for (const backend of BACKENDS) {
    if (signal.aborted) return;
    try {
      await solve(gridModel({ side: WARM_UP_SIDE }), { backend, method: question.settings.method, signal });
      if (question.settings.model === 'formula')
        await problem({ backend, signal, maxSweeps: WARM_UP_SWEEPS });
      const { work: result } = await problem({ backend, signal });
      const { status, elapsedMs, lower, upper } = result;
      const overlaps = earlier.every((bounds) => overlap(bounds, result));
      report({ backend, status, elapsedMs, overlaps, ...hardwareOf(result) });
      earlier.push({ lower, upper });
    } catch (error) {
      report({ backend, problem: wordsOf(error) });
    }
  }
}
