// All guards become one decision tree, so that a state looks only at the commands that its variables leave possible.
import { all, conjunctsOf, equal, integer, NOTHING, operate, read } from '../form/expression.js';
import type { Expression, Variable } from '../form/types.js';
import type { Emitter } from './emitter.js';
import { OP, signed, VOID } from './wasm.js';

interface Guard {
  bit: number;
  /** The conjuncts "variable = constant" that the tree has not tested yet, and all the others. */
  pins: Map<Variable, number>;
  rest: Expression[];
}

/** A variable is worth a branch if this many guards fix it. */
const LEAST_GROUP = 3;
const MOST_LEVELS = 6;
/** More guards than this get a function of their own. */
const FUNCTION_GUARDS = 48;

function guardOf(condition: Expression, bit: number): Guard {
  const guard: Guard = { bit, pins: new Map(), rest: [] };
  for (const conjunct of conjunctsOf(condition)) {
    const [a, b] = conjunct.op === 'equal' ? conjunct.args : [];
    const isPin =
      a?.variable?.type === 'int' && b.value && Number.isFinite(b.low) && !guard.pins.has(a.variable);
    if (isPin) guard.pins.set(a.variable!, b.low);
    else guard.rest.push(conjunct);
  }
  return guard;
}

function groupBy<Key>(guards: Guard[], keyOf: (guard: Guard) => Key): Map<Key, Guard[]> {
  const groups = new Map<Key, Guard[]>();
  for (const guard of guards) {
    const key = keyOf(guard);
    if (!groups.get(key)?.push(guard)) groups.set(key, [guard]);
  }
  return groups;
}

class Tree {
  private readonly emitter: Emitter;
  private readonly firstWord: number;

  constructor(emitter: Emitter, firstWord: number) {
    this.emitter = emitter;
    this.firstWord = firstWord;
  }

  private when(test: Expression, yes: () => void, no?: () => void): void {
    this.emitter.emit(test, 'truth');
    this.emitter.put(OP.if, VOID);
    yes();
    if (no) this.emitter.put(OP.else);
    no?.();
    this.emitter.put(OP.end);
  }

  private list(guards: Guard[]): void {
    const { emitter } = this;
    if (guards.length > FUNCTION_GUARDS) {
      const half = guards.length >>> 1;
      for (const part of [guards.slice(0, half), guards.slice(half)]) emitter.apart(() => this.list(part));
      return;
    }
    for (const { bit, pins, rest } of guards) {
      const tests = [...pins].map(([variable, value]) => equal(read(variable), integer(value)));
      const mark = () => emitter.put(OP.i32, ...signed(1 << bit));
      this.when(all([...tests, ...rest]), () => emitter.update(this.firstWord + (bit >>> 5), -1, mark));
    }
  }

  /** A binary search among the values that the guards give a variable. */
  private search(variable: Variable, cases: [number, Guard[]][], level: number): void {
    if (cases.length === 1) {
      const [[value, guards]] = cases;
      for (const { pins } of guards) pins.delete(variable);
      return this.when(equal(read(variable), integer(value)), () => this.split(guards, level + 1));
    }
    const half = cases.length >>> 1;
    const side = (part: typeof cases) => () =>
      part.length > FUNCTION_GUARDS
        ? this.emitter.apart(() => this.search(variable, part, level))
        : this.search(variable, part, level);
    const test = operate('less', [read(variable), integer(cases[half][0])], NOTHING.place);
    this.when(test, side(cases.slice(0, half)), side(cases.slice(half)));
  }

  split(guards: Guard[], level: number): void {
    const uses = new Map<Variable | undefined, number>();
    for (const { pins } of guards)
      for (const variable of pins.keys()) uses.set(variable, (uses.get(variable) ?? 0) + 1);
    uses.set(undefined, level < MOST_LEVELS ? LEAST_GROUP - 1 : Infinity);
    const favourite = ({ pins }: Guard) =>
      [...pins.keys()].reduce<Variable | undefined>(
        (best, next) => (uses.get(next)! > uses.get(best)! ? next : best),
        undefined,
      );
    for (const [variable, group] of groupBy(guards, favourite)) {
      const cases = () => [...groupBy(group, ({ pins }) => pins.get(variable!)!)].sort(([a], [b]) => a - b);
      const write = () => (variable ? this.search(variable, cases(), level) : this.list(group));
      if (guards.length > FUNCTION_GUARDS && group.length > LEAST_GROUP) this.emitter.apart(write);
      else write();
    }
  }
}

/** A function that sets bit i, counted from that word of the memory, if guard i holds. */
export function compileGuards(emitter: Emitter, guards: Expression[], firstWord: number): number {
  return emitter.action(() => new Tree(emitter, firstWord).split(guards.map(guardOf), 0));
}
