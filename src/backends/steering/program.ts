// A search as data, so that whoever holds the vectors can also take the decisions.

/**
 * The numbers that rules read and set, by name. One that was never given or set is 0. The name of a stage holds that
 * stage's number, and the runner keeps three more:
 *
 *     next    the stage whose turn it is. It stays the same unless a rule sets it, and `end` ends the program
 *     spent   the sweeps so far
 *     times   how often the work of this stage was just done
 */
export type Memory = Map<string, number>;

/** Some operations of the search, and then a decision. */
export interface Stage {
  readonly name: string;
  /** The sweeps that `work` takes. */
  readonly cost: number;
  /** Host code to run first, at every visit. It may read the backend and set the memory, but a GPU must stop for it. */
  prepare?(): Promise<void>;
  /** Queues operations and does nothing else: a GPU is given them before it is known whether their turn will come. */
  work?(): void;
  /** Where a reading takes a round trip, `work` is done this many times before each. */
  repeats?(): number;
  /** Likewise queues the operations that fill the registers which the rule reads. */
  look?(): void;
  /** In the language of rule.ts. */
  readonly rule: string;
}

export interface Program {
  /** It begins at this stage, and never comes back to it. */
  readonly first: Stage;
  /**
   * The other stages, in the order in which they usually follow each other, round and round. A routine's stages are
   * used together. A GPU is always given the first routine, and the others while they are in use; at first the second.
   */
  readonly routines: readonly (readonly Stage[])[];
  readonly memory: Memory;
  /** The names that `watch` may set, and no rule does. */
  readonly inputs: readonly string[];
  /** Called whenever the memory has been brought up to date. A GPU is then already some stages further. */
  watch(): void;
}

/** A backend's own way to run programs. */
export interface Steering {
  /** Resolves when the program has ended, with its memory up to date. */
  run(program: Program): Promise<void>;
  /** Within a stage's `work`, the register that holds this name of the memory. */
  registerOf(name: string): number;
}

/** Numbers the stages in the memory, and returns them in that order. `end` is the number after the last. */
export function numberStages({ first, routines, memory }: Program): Stage[] {
  const stages = [first, ...routines.flat()];
  stages.forEach(({ name }, index) => memory.set(name, index));
  memory.set('end', stages.length).set('next', 0).set('spent', 0);
  return stages;
}
