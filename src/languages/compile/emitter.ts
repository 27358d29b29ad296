// Turns expressions into WebAssembly. The frame that is read starts at word 0, and the one that is written follows it.
import { isSmall } from '../form/expression.js';
import type { Assignment, Expression } from '../form/types.js';
import type { Operation } from '../numbers/operations.js';
import type { Place } from '../place.js';
import type { Layout } from './layout.js';
import { INLINE, OPERATION_NAMES } from './numbers.js';
import { F64, hostIndex, I32, I64, ModuleWriter, OP, signed, unsigned, VOID, type HOST } from './wasm.js';

/** A place where compiled code calls the host, which may fail there. */
export interface Site {
  place: Place;
  operation: number;
  problem?: (value: number) => string;
}

/** How a value is held: 0 or 1 in an i32, a whole number in an i64, or a handle of `Numbers` in an i32. */
type Form = 'truth' | 'integer' | 'exact';

const TYPES = { truth: I32, integer: I64, exact: I32 };
/** An expression above the first size becomes a function when it is met again, and one above the second at once. */
const [SHARED_SIZE, LARGE_SIZE] = [24, 2048];

const naturalForm = (e: Expression): Form => (e.type === 'bool' ? 'truth' : isSmall(e) ? 'integer' : 'exact');

export class Emitter {
  readonly writer = new ModuleWriter();
  readonly sites: Site[] = [];
  private readonly layout: Layout;
  private readonly met = new Map<Expression, number | undefined>();
  private code: number[] = [];

  constructor(layout: Layout) {
    this.layout = layout;
  }

  put(...bytes: number[]): void {
    for (const byte of bytes) this.code.push(byte);
  }

  /** Makes a function of what `write` puts, and returns its number. */
  define(result: number, write: () => void): number {
    const outer = this.code;
    this.code = [];
    write();
    const index = this.writer.add(result, this.code);
    this.code = outer;
    return index;
  }

  /** Like `define`, for a function that the host runs only for its effect. */
  action(write: () => void): number {
    return this.define(F64, () => (write(), this.put(OP.i32, 0, OP.float32)));
  }

  /** Puts a call of a new function. Engines compile small functions far faster. */
  apart(write: () => void): void {
    this.put(OP.call, ...unsigned(this.define(VOID, write)));
  }

  /** A function that gives a number off by one rounding, or 0 or 1 for a condition. */
  measure(e: Expression): number {
    return this.define(F64, () => {
      const form = naturalForm(e);
      this.emit(e, form);
      if (form === 'exact') this.host('toFloat', { place: e.place });
      else this.put(form === 'truth' ? OP.float32 : OP.float);
    });
  }

  private host(name: keyof typeof HOST, site?: Partial<Site> & { place: Place }): void {
    if (site) this.put(OP.i32, ...signed(this.sites.push({ operation: 0, ...site }) - 1));
    this.put(OP.call, hostIndex(name));
  }

  private fail(place: Place, problem: (value: number) => string): void {
    this.put(OP.i32, ...signed(this.sites.push({ place, operation: 0, problem }) - 1));
    this.put(OP.get, 0, OP.float, OP.call, hostIndex('fail'), OP.unreachable);
  }

  /** Replaces the bits of a word outside `kept` by what `bits` puts. */
  update(word: number, kept: number, bits: () => void): void {
    const address = [2, ...unsigned(4 * word)];
    this.put(OP.i32, 0, OP.i32, 0, OP.load, ...address, OP.i32, ...signed(kept), OP.and32);
    bits();
    this.put(OP.or32, OP.store, ...address);
  }

  emit(e: Expression, form: Form): void {
    if (e.op === 'fail') return this.fail(e.place, () => e.problem!);
    if (e.value) {
      if (form === 'exact') return this.put(OP.i32, ...signed(this.layout.numbers.keep(e.value)));
      if (isSmall(e)) return this.put(form === 'truth' ? OP.i32 : OP.i64, ...signed(e.low));
    }
    const own = naturalForm(e);
    if (e.size > LARGE_SIZE || (e.size > SHARED_SIZE && this.met.has(e))) {
      this.met.set(e, this.met.get(e) ?? this.define(TYPES[own], () => this.compute(e, own)));
      this.put(OP.call, ...unsigned(this.met.get(e)!));
    } else {
      if (e.size > SHARED_SIZE) this.met.set(e, undefined);
      this.compute(e, own);
    }
    if (own === form) return;
    if (own === 'truth') this.put(OP.extend);
    else if (own === 'exact') this.put(OP.call, hostIndex('toInteger'), OP.truncate);
    else if (e.low > -INLINE && e.high < INLINE) this.put(OP.wrap, OP.i32, 1, OP.shiftLeft32);
    else this.put(OP.float, OP.call, hostIndex('fromInteger'));
  }

  private branch(test: Expression, form: Form, yes: Expression | 1, no: Expression | 0): void {
    this.emit(test, 'truth');
    this.put(OP.if, TYPES[form]);
    if (yes === 1) this.put(OP.i32, 1);
    else this.emit(yes, form);
    this.put(OP.else);
    if (no === 0) this.put(OP.i32, 0);
    else this.emit(no, form);
    this.put(OP.end);
  }

  private compute(e: Expression, form: Form): void {
    const [a, b, c] = e.args;
    if (e.value) return this.emit(e, form);
    if (e.variable) return this.load(e, form);
    if (e.op === 'if') return this.branch(a, form, b, c);
    if (e.op === 'and') return this.branch(a, form, b, 0);
    if (e.op === 'or') return this.branch(a, form, 1, b);
    if (e.op === 'not') {
      this.emit(a, 'truth');
      return this.put(OP.isZero);
    }
    const operands = form !== 'exact' && isSmall(a) && isSmall(b) ? 'integer' : 'exact';
    this.emit(a, operands);
    if (b) this.emit(b, operands);
    else this.put(OP.i32, 0);
    if (operands === 'integer') return this.calculate(e.op as Operation);
    this.host('operate', { place: e.place, operation: OPERATION_NAMES.indexOf(e.op as Operation) });
    if (form === 'truth') this.put(OP.i32, 1, OP.shiftRight32);
  }

  private load({ variable, op }: Expression, form: Form): void {
    const { word, shift, mask, base } = this.layout.fields.get(variable!)!;
    this.put(OP.i32, 0, OP.load, 2, ...unsigned(4 * (op === 'after' ? word + this.layout.frame : word)));
    if (shift) this.put(OP.i32, shift, OP.shiftRight32);
    if (mask !== -1) this.put(OP.i32, ...signed(mask), OP.and32);
    if (form === 'integer') this.put(OP.extend, ...(base ? [OP.i64, ...signed(base), OP.add] : []));
  }

  /** On the two integers on the stack. Their ranges rule out overflow, and a divisor is positive. */
  private calculate(op: Operation): void {
    if (op === 'minimum' || op === 'maximum') {
      const order = op === 'minimum' ? OP.less : OP.greater;
      this.put(OP.set, 1, OP.tee, 0, OP.get, 1, OP.get, 0, OP.get, 1, order, OP.select);
    } else if (op === 'modulo') {
      this.put(OP.tee, 1, OP.remainder, OP.get, 1, OP.add, OP.get, 1, OP.remainder);
    } else if (op === 'quotient') {
      // Division truncates, so a negative remainder means one less.
      this.put(OP.set, 1, OP.tee, 0, OP.get, 1, OP.divide);
      this.put(OP.get, 0, OP.get, 1, OP.remainder, OP.i64, 0, OP.less, OP.extend, OP.subtract);
    } else this.put(OP[op as 'add' | 'subtract' | 'multiply' | 'equal' | 'less']);
  }

  assign({ target, value, when, place }: Assignment): void {
    const { word, shift, mask, base } = this.layout.fields.get(target)!;
    const { name, type, low, high } = target;
    if (when) this.emit(when, 'truth');
    if (when) this.put(OP.if, VOID);
    this.update(word + this.layout.frame, ~(mask << shift), () => {
      if (type === 'real') {
        this.emit(value, 'exact');
        return word < this.layout.width ? this.host('keep', { place }) : undefined;
      }
      this.emit(value, type === 'bool' ? 'truth' : 'integer');
      if (type === 'int') {
        if (base) this.put(OP.i64, ...signed(base), OP.subtract);
        if (value.low < low || value.high > high) {
          this.put(OP.tee, 0, OP.i64, ...signed(high - low), OP.greaterUnsigned, OP.if, VOID);
          this.fail(place, (x) => `this sets ${name} to ${x + base}, outside its range of ${low} to ${high}`);
          this.put(OP.end, OP.get, 0);
        }
        this.put(OP.wrap);
      }
      if (shift) this.put(OP.i32, shift, OP.shiftLeft32);
    });
    if (when) this.put(OP.end);
  }
}
