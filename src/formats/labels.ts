import { Growable } from '../model/builders/growable.js';
import { detached } from './io/text.js';

/** Collects the members of named sets of states. */
export class LabelSets {
  private readonly sets = new Map<string, Growable<Uint32Array>>();

  get(name: string): Growable<Uint32Array> | undefined {
    return this.sets.get(name);
  }

  /** The set of that name, new if need be. */
  declare(name: string): Growable<Uint32Array> {
    if (!this.sets.has(name)) this.sets.set(detached(name), new Growable(Uint32Array));
    return this.sets.get(name)!;
  }

  /** Each set in ascending order, without repeats. */
  finish(): Record<string, Uint32Array> {
    const distinct = (states: Uint32Array) => states.sort().filter((state, i) => state !== states[i - 1]);
    return Object.fromEntries([...this.sets].map(([name, members]) => [name, distinct(members.finish())]));
  }
}
