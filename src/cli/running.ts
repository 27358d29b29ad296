import type { Progress, SolveOptions } from '../node/index.js';
import type { Flags } from './flags.js';
import { counted, durationText, upperText } from '../presentation/numbers.js';
import type { Terminal } from './terminal.js';

/** As often as a person can read a changing line. */
const REDRAW_MS = 100;

function progressLine(terminal: Terminal): (progress: Progress) => void {
  let drawn = -Infinity;
  return ({ elapsedMs, sweeps, width, proved }) => {
    if (elapsedMs - drawn < REDRAW_MS) return;
    drawn = elapsedMs;
    const gap = width < Infinity ? `width ${proved ? '' : 'about '}${upperText(width, 2)}` : 'no bounds yet';
    terminal.status(
      `${durationText(elapsedMs)}, ${counted(sweeps, 'sweep')}, ${gap}. Ctrl-C keeps the bounds so far.`,
    );
  };
}

export const milliseconds = (seconds?: number) => (seconds === undefined ? undefined : 1000 * seconds);

/** Where and for how long to run, and the progress line. */
export function runOptions(flags: Flags, terminal: Terminal) {
  const { backend, adapter, threads, method, maxSweeps, timeLimit } = flags;
  return {
    backend,
    adapter,
    threads,
    method,
    maxSweeps,
    timeLimitMs: milliseconds(timeLimit),
    onProgress: terminal.isLive ? progressLine(terminal) : undefined,
  } satisfies SolveOptions;
}
