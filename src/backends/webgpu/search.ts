import { ONE, type Scalar, type Search, type Term, type Vector } from '../backend.js';
import { fitsLevels, GpuLevels } from './levels/levels.js';
import type { Launch, Machine } from './machine.js';
import { EARLIER, LATER } from './profile.js';
import type { Part, Pass, RowSource } from './source.js';
import { DeviceSteering } from './steering/steering.js';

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

/** The approximate half, in f32. */
export class GpuSearch implements Search {
  readonly epsilon = 2 ** -23;
  readonly readCost: number;
  /** One pass forward and one back. */
  readonly preconditionCost = 2;
  readonly steering: DeviceSteering;
  readonly levels?: GpuLevels;
  private policyPass?: Pass;
  private copyIsOrdered = false;

  constructor(
    private readonly machine: Machine,
    private readonly source: RowSource,
    private readonly units: SearchUnits,
  ) {
    const { dispatchWork, readWork } = machine.profile;
    this.steering = new DeviceSteering(machine);
    const { longestRow = Infinity } = source;
    if (fitsLevels(machine.shape.stateCount, longestRow, machine.profile)) {
      this.levels = new GpuLevels(machine, longestRow, () => this.chosen.parts);
    }
    let sweepWork = 0;
    for (const { groups } of source.parts) {
      sweepWork += dispatchWork + groups.workBefore(groups.end) - groups.workBefore(groups.first);
    }
    this.readCost = Math.min(GREATEST_READ_COST, Math.max(1, readWork / sweepWork));
  }

  restart(unit: number): void {
    this.units.search = unit;
    this.levels?.restart();
  }

  sweep(from: Vector, to: Vector): void {
    this.machine.overRows(this.launch('sweep', {}, from, to), this.source.parts);
  }

  relax(from: Vector, to: Vector, backward: boolean): void {
    const launch = this.launch('relax', {}, from, to, backward);
    this.withTiles(() => {
      const tiles = this.source.tiles!;
      this.machine.overRows(launch, backward ? tiles.toReversed() : tiles);
    });
  }

  fixPolicy(): void {
    this.policyPass = this.source.fixPolicy();
    this.copyIsOrdered = this.source.tiles !== undefined;
  }

  step(from: Vector, to: Vector): void {
    this.machine.overRows(this.launch('multiply', { STEP: true }, from, to), this.chosen.parts);
  }

  multiply(from: Vector, to: Vector): void {
    this.machine.overRows(this.launch('multiply', { STEP: false }, from, to), this.chosen.parts);
  }

  precondition(from: Vector, to: Vector): void {
    const launch = this.launch('precondition', {}, from, to);
    this.withTiles(() => {
      // A copy of the policy's rows from before there were tiles has no order.
      if (!this.copyIsOrdered) this.fixPolicy();
      const tiles = this.chosen.tiles!;
      const colours = tiles.filter(({ isColour }) => isColour);
      const pass = (ways: number, parts: readonly Part[]) =>
        this.machine.overRows({ ...launch, args: { ways } }, parts);
      pass(
        EARLIER | LATER,
        tiles.filter(({ isColour }) => !isColour),
      );
      pass(EARLIER, colours);
      pass(LATER, colours.toReversed());
    });
  }

  combine(to: Vector, ...terms: Term[]): void {
    this.machine.fusion.combine(to, terms);
  }

  dot(to: Scalar, a: Vector, b: Vector): void {
    this.machine.fusion.dot(to, a, b);
  }

  ratio(to: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar): void {
    this.machine.fusion.ratio(to, [a, b, c, d]);
  }

  range(to: Scalar, a: Vector, b?: Vector): void {
    this.machine.fusion.range(to, a, b);
  }

  async read(): Promise<Float64Array> {
    const registers = Float64Array.from((await this.machine.read()).registers);
    registers[ONE] = 1;
    return registers;
  }

  private withTiles(launch: () => void): void {
    if (this.source.tiles) launch();
    else this.machine.later(() => this.source.makeTiles(), launch);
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
