import { ONE, type Scalar, type Search, type Term, type Vector } from '../backend.js';
import type { Launch, Machine } from './machine.js';
import { EARLIER, LATER } from './pack.js';
import type { Pass, RowSource } from './source.js';

/** What the two halves of a session must agree on. Both are powers of two. */
export interface SearchUnits {
  /** The unit of the stored search rewards. */
  reward: number;
  /** The unit of the search's vectors. */
  search: number;
}

/** A stored reward is below 2¹¹⁰, so times this it is finite. It is a whole number of ticks, so no more is of use. */
const GREATEST_REWARD_FACTOR = 2 ** 16;
/** However small the model, longer batches would mostly run past the answer. */
const GREATEST_READ_COST = 32;

const ordered = ({ colours }: Pass, backward: boolean) => (backward ? colours.toReversed() : colours);

/** The approximate half, in f32. */
export class GpuSearch implements Search {
  readonly epsilon = 2 ** -23;
  readonly readCost: number;
  /** One pass forward and one back. */
  readonly preconditionCost = 2;
  private policyPass?: Pass;

  constructor(
    private readonly machine: Machine,
    private readonly source: RowSource,
    private readonly units: SearchUnits,
  ) {
    const { dispatchWork, readWork } = machine.profile;
    let sweepWork = 0;
    for (const { groups } of source.parts) {
      sweepWork += dispatchWork + groups.workBefore(groups.end) - groups.workBefore(groups.first);
    }
    this.readCost = Math.min(GREATEST_READ_COST, Math.max(1, readWork / sweepWork));
  }

  restart(unit: number): void {
    this.units.search = unit;
  }

  sweep(from: Vector, to: Vector): void {
    this.machine.overRows(this.launch('sweep', { RELAX: false }, from, to), this.source.parts);
  }

  relax(from: Vector, to: Vector, backward: boolean): void {
    this.machine.overRows(
      this.launch('sweep', { RELAX: true }, from, to, backward),
      ordered(this.source, backward),
    );
  }

  fixPolicy(): void {
    this.policyPass = this.source.fixPolicy();
  }

  step(from: Vector, to: Vector): void {
    this.machine.overRows(this.launch('multiply', { STEP: true }, from, to), this.chosen.parts);
  }

  multiply(from: Vector, to: Vector): void {
    this.machine.overRows(this.launch('multiply', { STEP: false }, from, to), this.chosen.parts);
  }

  precondition(from: Vector, to: Vector): void {
    for (const backward of [false, true]) {
      const launch = this.launch('precondition', { BACKWARD: backward }, from, to, backward);
      this.machine.overRows(launch, ordered(this.chosen, backward));
    }
  }

  combine(to: Vector, ...terms: Term[]): void {
    const { machine } = this;
    const own = terms.filter(([vector]) => vector === to);
    const ownFirst = [...own, ...terms.filter(([vector]) => vector !== to)];
    const { nothing } = machine;
    const bindings: Record<string, GPUBuffer> = {
      a: nothing,
      b: nothing,
      c: nothing,
      result: machine.vector(to),
    };
    const args: Record<string, number> = {};
    ownFirst.forEach(([vector, scalar, constant], index) => {
      if (vector !== to) bindings['abc'[index]] = machine.vector(vector);
      args[`register${'ABC'[index]}`] = scalar;
      args[`constant${'ABC'[index]}`] = constant;
    });
    machine.overStates({
      kernel: 'combine',
      switches: { TERMS: terms.length, OWN: own.length },
      bindings,
      args,
    });
  }

  dot(to: Scalar, a: Vector, b: Vector): void {
    const { machine } = this;
    machine.overStates({ kernel: 'dot', bindings: { a: machine.vector(a), b: machine.vector(b) } });
    machine.once({ kernel: 'dotFinish', args: { to, shares: machine.shape.spanCount } });
  }

  ratio(to: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar): void {
    this.machine.once({ kernel: 'ratio', args: { to, a, b, c, d } });
  }

  range(to: Scalar, a: Vector, b?: Vector): void {
    const { machine } = this;
    const bindings = { a: machine.vector(a), b: b === undefined ? machine.nothing : machine.vector(b) };
    machine.overStates({ kernel: 'range', switches: { DIFFERENCE: b !== undefined }, bindings });
    machine.once({ kernel: 'rangeFinish', args: { to } });
  }

  async read(): Promise<Float64Array> {
    const registers = Float64Array.from((await this.machine.queue.read()).registers);
    registers[ONE] = 1;
    return registers;
  }

  private get chosen(): Pass {
    return (this.policyPass ??= this.source.fixPolicy());
  }

  private launch(
    kernel: Launch['kernel'],
    switches: Launch['switches'],
    from: Vector,
    to: Vector,
    backward = false,
  ) {
    const { machine, units } = this;
    const bindings = { source: machine.vector(from), result: machine.vector(to), policy: machine.policy };
    const rewardFactor = Math.min(units.reward / units.search, GREATEST_REWARD_FACTOR);
    return { kernel, switches, bindings, args: { rewardFactor, done: backward ? LATER : EARLIER } };
  }
}
