// The typed form into which both languages are translated. Constants, formulas, functions and arrays are gone.
import type { Operation } from '../numbers/operations.js';
import type { Real } from '../numbers/real.js';
import type { Place } from '../place.js';

export type Type = 'bool' | 'int' | 'real';

export interface Variable {
  readonly name: string;
  readonly type: Type;
  /** The least and the greatest value. They are infinite for a real. */
  readonly low: number;
  readonly high: number;
  readonly place: Place;
  /** For the location of an automaton: the name of each value. */
  readonly names?: readonly string[];
  /** Without it, a state variable may start at any value. */
  readonly initial?: Real;
}

export interface Expression {
  /** `before` reads a variable. `after` reads what the step has made of it so far. */
  readonly op: Operation | 'value' | 'before' | 'after' | 'not' | 'and' | 'or' | 'if' | 'fail' | 'query';
  readonly type: Type;
  readonly args: readonly Expression[];
  readonly place: Place;
  /** If these are finite, the value is a whole number between them, and so is that of every operand. */
  readonly low: number;
  readonly high: number;
  readonly depth: number;
  /** The number of operations, with shared parts counted each time. */
  readonly size: number;
  /** Whether it holds a `fail`, and whether a `query`. */
  readonly fails: boolean;
  readonly asks: boolean;
  readonly value?: Real;
  readonly variable?: Variable;
  /** What a `fail` reports if it is ever evaluated. */
  readonly problem?: string;
  readonly query?: Query;
}

export interface Assignment {
  readonly target: Variable;
  readonly value: Expression;
  /** Assignments of a lower index come first. Those of one index are simultaneous. */
  readonly index: number;
  /** For an element of an array: whether it is the one that is meant. */
  readonly when?: Expression;
  readonly place: Place;
}

export interface Outcome {
  readonly weight: Expression;
  readonly assignments: readonly Assignment[];
}

export interface Command {
  /** What a policy calls it, if its action has no name. */
  readonly name: string;
  readonly guard: Expression;
  /** A factor of all its weights, or `weights` if each of those is a rate and they need not sum to 1. */
  readonly rate?: Expression | 'weights';
  readonly outcomes: readonly Outcome[];
  readonly place: Place;
}

/** The commands of one module that share an action. */
export type Port = readonly Command[];

/** One enabled command of each port fire together. The silent action is ''. */
export interface Synchronisation {
  readonly action: string;
  readonly ports: readonly Port[];
}

export type Kind = 'dtmc' | 'mdp' | 'ctmc' | 'ctmdp' | 'ma';

export const isTimed = (kind: Kind) => kind !== 'dtmc' && kind !== 'mdp';
export const hasChoices = (kind: Kind) => kind !== 'dtmc' && kind !== 'ctmc';

export interface Reward {
  readonly name?: string;
  /** Earned on leaving a state. */
  readonly exit: Expression;
  /** Earned for each unit of time in a state. */
  readonly time: Expression;
  /** Earned by a step with this action. */
  step(action: string): Expression;
}

export interface System {
  readonly kind: Kind;
  readonly variables: readonly Variable[];
  /** Variables that are no part of the state: each step starts with their initial values. */
  readonly transients: readonly Variable[];
  /** Restricts the initial states, beyond the variables' own initial values. */
  readonly initial: Expression;
  readonly synchronisations: readonly Synchronisation[];
  readonly notices: readonly string[];
  /** States that only get a self-loop, because nothing that is asked depends on what follows them. */
  readonly settled?: Expression;
}

/** `hold` until `goal`, which counts from step `from` to step `to`. A weak path may also hold for ever. */
export interface Path {
  readonly hold: Expression;
  readonly goal: Expression;
  readonly weak: boolean;
  readonly from: number;
  readonly to: number;
}

/** A number for each state, under the best or the worst policy. */
export type Question = { readonly minimize: boolean } & (
  | ({ readonly kind: 'path' } & Path)
  | { readonly kind: 'share'; readonly states: Expression }
  | { readonly kind: 'until'; readonly reward: Reward; readonly goal: Expression }
  | { readonly kind: 'total' | 'instant'; readonly reward: Reward; readonly steps: number }
  | { readonly kind: 'average'; readonly reward: Reward }
);

export type FilterName =
  'min' | 'max' | 'sum' | 'avg' | 'count' | 'forall' | 'exists' | 'first' | 'state' | 'range';

/** One value from those of a set of states. */
export interface Filter {
  readonly kind: 'filter';
  readonly name: FilterName;
  readonly values: Expression;
  readonly states: Expression;
}

export type Query = Question | Filter;

export interface Property {
  readonly name: string;
  /** Translated on demand, since a property that is not asked for may lack its constants. */
  translate(): Expression;
}

/** What a property may speak of. */
export interface Vocabulary {
  readonly kind: Kind;
  readonly labels: ReadonlyMap<string, () => Expression>;
  readonly rewards: readonly { readonly name?: string; get(): Reward }[];
  /** The variable, constant or formula of that name. */
  lookUp(name: string): (() => Expression) | undefined;
}

/** A model's source, translated. */
export interface Translation {
  readonly system: System;
  readonly vocabulary: Vocabulary;
  readonly properties: readonly Property[];
}
