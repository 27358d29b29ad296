import { NOTICE_ABOVE } from '../../model/row-rules.js';
import { FALSE, isNothing, leavesOf, operate, sum } from '../form/expression.js';
import type { Command, Expression, Port, Reward, System } from '../form/types.js';
import { LIMITS } from '../limits.js';
import { approximate, signOf } from '../numbers/real.js';
import { Fault, SourceError, type Place } from '../place.js';
import { Clashes } from './clashes.js';
import { Emitter } from './emitter.js';
import { compileGuards } from './guards.js';
import { link, type Kernel } from './kernel.js';
import { Layout } from './layout.js';

export const NO_ENTRY = -1;

/** A number off by one rounding: `value`, or what the kernel's function `entry` gives. */
export interface Amount {
  readonly entry: number;
  readonly value: number;
}

export interface CompiledCommand {
  /** The synchronisations in which its port is the first. */
  readonly leads: readonly CompiledSync[];
  /** Its name's index among the actions. */
  readonly action: number;
  readonly isTimed: boolean;
  readonly rate?: Amount;
  readonly amounts: readonly Amount[];
  /** Whether the amounts are probabilities that still have to be checked and divided by their sum. */
  readonly needsSum: boolean;
  /** For each outcome and each assignment index in turn, the function that makes its assignments. */
  readonly updates: Int32Array;
  readonly place: Place;
}

/** The commands from one index to before another. */
export interface CompiledPort {
  readonly from: number;
  readonly to: number;
}

export interface CompiledSync {
  /** `NO_ENTRY` if it is silent. */
  readonly action: number;
  /** Its ports after the first. */
  readonly partners: readonly CompiledPort[];
  /** For each reward, what a step earns, the part for leaving the state included. */
  readonly earnings: readonly Amount[];
}

/** A system, compiled. */
export interface Program extends Kernel {
  readonly system: System;
  readonly layout: Layout;
  readonly guards: number;
  /** Whether a state is settled. */
  readonly settled: Amount;
  /** Those of one port stand together. */
  readonly commands: readonly CompiledCommand[];
  readonly ports: readonly CompiledPort[];
  /** The number of distinct assignment indices. */
  readonly stages: number;
  readonly rewards: readonly { exit: Amount; time: Amount; readsOutcome: boolean }[];
  readonly actions: string[];
}

/** Constant probabilities divided by their exact sum, unless exploring has to complain about them. */
function normalised(weights: Expression[]): Expression[] | undefined {
  if (!weights.every(({ value }) => value)) return undefined;
  const total = sum(weights);
  try {
    const isFine =
      total.value &&
      weights.every(({ value }) => signOf(value!) >= 0) &&
      Math.abs(approximate(total.value) - 1) <= NOTICE_ABOVE;
    return isFine ? weights.map((weight) => operate('divide', [weight, total], weight.place)) : undefined;
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

class Compiler {
  readonly actions = new Map<string, number>();
  readonly emitter: Emitter;
  private readonly clashes: Clashes;
  private readonly indices: number[];
  private readonly amounts = new Map<Expression, Amount>();

  constructor(layout: Layout, clashes: Clashes, indices: number[]) {
    this.emitter = new Emitter(layout);
    this.clashes = clashes;
    this.indices = indices;
  }

  action(name: string): number {
    return this.actions.get(name) ?? this.actions.set(name, this.actions.size).size - 1;
  }

  amount(e: Expression): Amount {
    try {
      if (e.value) return { entry: NO_ENTRY, value: approximate(e.value) };
    } catch (error) {
      // Compiled, it fails only if a state needs it.
      if (!(error instanceof Fault)) throw error;
    }
    if (!this.amounts.has(e)) this.amounts.set(e, { entry: this.emitter.measure(e), value: 0 });
    return this.amounts.get(e)!;
  }

  command({ name, rate, outcomes, place }: Command, leads: CompiledSync[]): CompiledCommand {
    const { emitter } = this;
    const weights = outcomes.map(({ weight }) => weight);
    const ready = rate === 'weights' ? weights : normalised(weights);
    const updates = outcomes.flatMap((outcome) => {
      const assignments = this.clashes.guarded(outcome);
      return this.indices.map((index) => {
        const now = assignments.filter((assignment) => assignment.index === index);
        return now.length
          ? emitter.action(() => now.forEach((assignment) => emitter.assign(assignment)))
          : NO_ENTRY;
      });
    });
    return {
      leads,
      action: this.action(name),
      isTimed: rate !== undefined,
      rate: typeof rate === 'object' ? this.amount(rate) : undefined,
      amounts: (ready ?? weights).map((weight) => this.amount(weight)),
      needsSum: !ready,
      updates: Int32Array.from(updates),
      place,
    };
  }
}

/** Compiles a system, with the rewards that exploring is to work out. */
export async function compile(system: System, rewards: readonly Reward[]): Promise<Program> {
  const syncs = system.synchronisations.filter(({ ports }) => ports.every((port) => port.length));
  const ports = new Map<Port, CompiledPort & { leads: CompiledSync[] }>();
  let count = 0;
  for (const port of new Set(syncs.flatMap((sync) => sync.ports)))
    ports.set(port, { from: count, to: (count += port.length), leads: [] });
  const written = [...ports.keys()].flat();
  const used = written.flatMap(({ outcomes }) =>
    outcomes.flatMap(({ assignments }) => assignments.map(({ index }) => index)),
  );
  const indices = [...new Set(used)].sort((a, b) => a - b);
  if (indices.length > LIMITS.assignmentIndices) {
    throw new SourceError(
      written[0].place,
      `a model may use at most ${LIMITS.assignmentIndices} assignment indices`,
    );
  }
  const clashes = new Clashes(syncs);
  const layout = new Layout(system.variables, [...system.transients, ...clashes.marks]);
  const compiler = new Compiler(layout, clashes, indices);
  const commands = [...ports].flatMap(([port, { leads }]) =>
    port.map((command) => compiler.command(command, leads)),
  );
  const earnings = new Map<string, Amount[]>();
  for (const { action, ports: own } of syncs) {
    const earned = ({ exit, step }: Reward) =>
      compiler.amount(isNothing(step(action)) ? exit : sum([exit, step(action)]));
    if (!earnings.has(action)) earnings.set(action, rewards.map(earned));
    const [first, ...partners] = own.map((port) => ports.get(port)!);
    first.leads.push({
      action: action ? compiler.action(action) : NO_ENTRY,
      partners,
      earnings: earnings.get(action)!,
    });
  }
  const compiled = rewards.map(({ exit, time, step }) => ({
    exit: compiler.amount(exit),
    time: compiler.amount(time),
    readsOutcome: [...new Set([...earnings.keys()].map(step))].some((e) =>
      leavesOf(e).some(({ op }) => op === 'after'),
    ),
  }));
  const guards = compileGuards(
    compiler.emitter,
    written.map(({ guard }) => guard),
    2 * layout.frame,
  );
  const settled = compiler.amount(system.settled ?? FALSE);
  const kernel = await link(compiler.emitter, layout, commands.length);
  return {
    ...kernel,
    system,
    layout,
    guards,
    settled,
    commands,
    ports: [...ports.values()],
    stages: indices.length,
    rewards: compiled,
    actions: [...compiler.actions.keys()],
  };
}
