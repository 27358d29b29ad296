// Runs of vector operations become one pass over the vectors, and what follows on the registers one small dispatch.
import columns from '../../../shaders/search/columns.wgsl?raw';
import ratio from '../../../shaders/search/ratio.wgsl?raw';
import scalars from '../../../shaders/search/scalars.wgsl?raw';
import vectors from '../../../shaders/search/vectors.wgsl?raw';
import type { Scalar, Term, Vector } from '../backend.js';
import { HUGE } from '../steering/rule.js';
import { entryOf } from './cache.js';
import type { Kernel, Launch } from './kernels.js';

/** Every device binds eight storage buffers, and one is the record. */
const MOST_VECTORS = 7;
/** What a `Call` and the totals have room for. */
const [MOST_TERMS, MOST_OPERATIONS, MOST_TOTALS] = [24, 6, 2];
/** The kinds of operation in scalars.wgsl. */
const [SUM, RANGE, RATIO] = [1, 2, 3];

/** The kernel of scalars.wgsl for a program, given that program's part of the text. */
export function scalarKernel(decisions: string): Kernel {
  return {
    text: `const HUGE = ${HUGE}.0f;\n${columns}${ratio}${scalars}${decisions}`,
    keepsGate: true,
    cost: 1,
  };
}

const NO_PROGRAM = scalarKernel(
  'const STAGES = 0u; const NEXT = 0u; const SPENT = 0u; fn decide(stage: u32) {}',
);

/** One pass of vectors.wgsl. Its text depends on the pattern of the operations, not on their vectors or factors. */
class VectorPass {
  readonly vectors: Vector[] = [];
  readonly args: Record<string, number> = {};
  readonly counts = { terms: 0, sums: 0, ranges: 0 };
  private readonly loaded = new Set<number>();
  private readonly stored = new Set<number>();
  private body = '';

  combine(to: Vector, terms: readonly Term[]): void {
    const products = terms.map(([vector, scalar, constant]) => {
      const term = this.counts.terms++;
      this.args[`register${term}`] = scalar;
      this.args[`constant${term}`] = constant;
      return `factor${term} * ${this.read(vector)}`;
    });
    const slot = this.slotOf(to);
    this.stored.add(slot);
    this.body += `  x${slot} = ${products.join(' + ') || 'vec4f()'};\n`;
  }

  /** Returns which of the sums it is. */
  sum(a: Vector, b: Vector): number {
    this.body += `  totals.sums[${this.counts.sums}] += sumOf(${this.read(a)}, ${this.read(b)}, inside);\n`;
    return this.counts.sums++;
  }

  range(a: Vector, b?: Vector): number {
    const keys = `rangeOf(${this.read(a)}${b === undefined ? '' : ` - ${this.read(b)}`}, inside)`;
    const placed = this.counts.ranges === 0 ? `${keys}, vec2u()` : `vec2u(), ${keys}`;
    this.body += `  totals.keys = max(totals.keys, vec4(${placed}));\n`;
    return this.counts.ranges++;
  }

  get reduces(): boolean {
    return this.counts.sums + this.counts.ranges > 0;
  }

  get text(): string {
    const each = (count: number, line: (n: number) => string) =>
      Array.from({ length: count }, (_, n) => line(n)).join('');
    const eachSlot = (line: (slot: number) => string) => each(this.vectors.length, line);
    const eachTerm = (line: (term: number) => string) => each(this.counts.terms, line);
    const access = (slot: number) => (this.stored.has(slot) ? 'read_write' : 'read');
    return [
      eachSlot((n) => `@group(0) @binding(${2 + n}) var<storage, ${access(n)}> v${n}: array<vec4f>;\n`),
      this.counts.terms
        ? `struct Args {\n${eachTerm((n) => `  register${n}: u32,\n  constant${n}: f32,\n`)}}`
        : '',
      eachTerm((n) => `var<private> factor${n}: f32;\n`),
      'fn prepare() {',
      eachTerm((n) => `  factor${n} = readRegister(call.args.register${n}) * call.args.constant${n};\n`),
      '}\nfn visit(i: u32, inside: vec4<bool>) {',
      eachSlot((n) => `  var x${n} = ${this.loaded.has(n) ? `v${n}[i]` : 'vec4f()'};\n`),
      this.body + eachSlot((n) => (this.stored.has(n) ? `  v${n}[i] = x${n};\n` : '')),
      `}\nfn finish(group: u32, lane: u32) { ${this.reduces ? 'shareTotals(group, lane);' : ''} }`,
    ].join('\n');
  }

  private read(vector: Vector): string {
    const slot = this.slotOf(vector);
    if (!this.stored.has(slot)) this.loaded.add(slot);
    return `x${slot}`;
  }

  private slotOf(vector: Vector): number {
    if (!this.vectors.includes(vector)) this.vectors.push(vector);
    return this.vectors.indexOf(vector);
  }
}

const vectorKernels = new Map<string, Kernel>();

/** What fusion needs of a machine. */
interface Launcher {
  readonly shape: { readonly spanCount: number };
  vector(index: Vector): GPUBuffer;
  once(launch: Launch): void;
  overStates(launch: Launch): void;
}

/** Holds operations back until one needs a register that another sets, or until some other kernel follows. */
export class Fusion {
  /** The kernel for the registers. A program puts its own here, so that one is enough. */
  scalarKernel = NO_PROGRAM;
  private pass = new VectorPass();
  private operations: number[] = [];
  private readonly unsettled = new Set<Scalar>();

  constructor(private readonly machine: Launcher) {}

  combine(to: Vector, terms: readonly Term[]): void {
    const waits = terms.some(([, scalar]) => this.unsettled.has(scalar));
    const isFull = this.pass.counts.terms + terms.length > MOST_TERMS;
    this.makeRoom([to, ...terms.map(([vector]) => vector)], waits || isFull);
    this.pass.combine(to, terms);
  }

  dot(to: Scalar, a: Vector, b: Vector): void {
    this.makeRoom([a, b], this.pass.counts.sums === MOST_TOTALS);
    this.operate(SUM, to, [this.pass.sum(a, b)]);
  }

  range(to: Scalar, a: Vector, b?: Vector): void {
    this.makeRoom([a, b ?? a], this.pass.counts.ranges === MOST_TOTALS);
    this.operate(RANGE, to, [this.pass.range(a, b)]);
    this.unsettled.add(to + 1);
  }

  ratio(to: Scalar, operands: Scalar[]): void {
    this.makeRoom([], false);
    this.operate(RATIO, to, operands);
  }

  /** Launches what is held back. With `ends`, the rule of that stage, counted from 1, comes last. */
  flush(ends = 0): void {
    const { machine, pass, operations } = this;
    if (pass.vectors.length + operations.length + ends === 0) return;
    [this.pass, this.operations] = [new VectorPass(), []];
    this.unsettled.clear();
    if (pass.vectors.length > 0) {
      const { text } = pass;
      const cost = pass.vectors.length / 2;
      machine.overStates({
        kernel: entryOf(vectorKernels, text, () => ({ text: columns + vectors + text, cost })),
        bindings: Object.fromEntries(
          pass.vectors.map((vector, slot) => [`v${slot}`, machine.vector(vector)]),
        ),
        args: pass.args,
      });
    }
    if (operations.length + ends === 0) return;
    const args = Object.fromEntries(operations.map((word, index) => [`operation${index}`, word]));
    const shares = pass.reduces ? machine.shape.spanCount : 0;
    machine.once({ kernel: this.scalarKernel, args: { ...args, shares, ends } });
  }

  private makeRoom(wanted: Vector[], mustWait: boolean): void {
    const isCrowded = new Set([...this.pass.vectors, ...wanted]).size > MOST_VECTORS;
    if (mustWait || isCrowded || this.operations.length === MOST_OPERATIONS) this.flush();
  }

  private operate(kind: number, to: Scalar, operands: number[]): void {
    this.operations.push([kind, to, ...operands].reduceRight((word, field) => (word << 4) | field, 0));
    this.unsettled.add(to);
  }
}
