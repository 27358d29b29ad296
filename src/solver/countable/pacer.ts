import { platform } from '../../platform.js';

/** A page stays responsive, and an abort is prompt, if the event loop runs this often. */
const TURN_MS = 50;

/** Lets the event loop run now and then during long work on the calling thread. */
export class Pacer {
  private last = performance.now();

  get isDue(): boolean {
    return performance.now() - this.last >= TURN_MS;
  }

  async pause(): Promise<void> {
    await platform.pause();
    this.last = performance.now();
  }
}
