import { BackendError } from '../../errors.js';
import { platform } from '../../platform.js';
import { whole } from '../numbers/real.js';
import { Fault, SourceError } from '../place.js';
import type { Emitter } from './emitter.js';
import type { Layout } from './layout.js';

/** Compiled code, ready to run. */
export interface Kernel {
  /** The frame that is read, the frame that is written, and a bit for each command. */
  readonly memory: Int32Array;
  /** Runs the function of that number. A mistake in the model is thrown as a `SourceError`. */
  run(entry: number): number;
}

export async function link({ writer, sites }: Emitter, layout: Layout, commands = 0): Promise<Kernel> {
  const { numbers } = layout;
  function rethrow(error: unknown, site: number): never {
    throw error instanceof Fault ? new SourceError(sites[site].place, error.message) : error;
  }
  const placed = (work: (a: number) => number) => (a: number, site: number) => {
    try {
      return work(a);
    } catch (error) {
      rethrow(error, site);
    }
  };
  const host = {
    operate(a: number, b: number, site: number) {
      try {
        return numbers.operate(sites[site].operation, a, b);
      } catch (error) {
        rethrow(error, site);
      }
    },
    fromInteger: (x: number) => numbers.pass(whole(x)),
    toInteger: (handle: number) => numbers.integer(handle),
    toFloat: placed((handle) => numbers.float(handle)),
    keep: placed((handle) => numbers.store(handle)),
    fail(site: number, value: number) {
      throw new SourceError(sites[site].place, sites[site].problem!(value));
    },
  };
  const kernel = await writer
    .instantiate(host, 2 * layout.frame + Math.ceil(commands / 32))
    .catch((cause) => {
      const isMemory = cause instanceof RangeError;
      const advice = isMemory
        ? platform.memoryAdvice()
        : "A page's Content-Security-Policy must allow 'wasm-unsafe-eval'.";
      const message = `The model could not be compiled to WebAssembly (${cause.message}). ${advice}`;
      throw new BackendError(isMemory ? 'out-of-memory' : 'unavailable', message.trim(), { cause });
    });
  for (const variable of [...layout.variables, ...layout.extras]) {
    if (variable.initial) layout.writeExact(kernel.memory, variable, variable.initial);
  }
  return kernel;
}
