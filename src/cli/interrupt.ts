const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** npx passes on a Ctrl-C that the terminal has already delivered. One that follows within this time is that echo. */
const ECHO_MS = 500;

/** Runs the work with a signal that Ctrl-C or a kill aborts. A second one ends the process as usual. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const release = () => SIGNALS.forEach((name) => process.off(name, interrupt));
  function interrupt(): void {
    controller.abort();
    setTimeout(release, ECHO_MS).unref();
  }
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    if (!controller.signal.aborted) release();
  }
}
