import type { Engine } from '../core/engine.js';
import type { Run } from '../core/run.js';
import type { ResultData } from '../lookup.js';

/** What a result of the total reward says about where and how long it ran. */
export function reportOf(
  { placed: { backend, reason } }: Engine,
  run: Run,
): Pick<ResultData, 'criterion' | 'backend' | 'backendReason' | 'adapter' | 'sweeps' | 'elapsedMs'> {
  return {
    criterion: 'total',
    backend: backend.name,
    backendReason: reason,
    adapter: backend.adapter,
    sweeps: Math.ceil(run.sweeps),
    elapsedMs: run.elapsedMs,
  };
}
