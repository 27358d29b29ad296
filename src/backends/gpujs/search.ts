import { BackendError } from '../../errors.js';
import {
  ONE,
  SCALAR_COUNT,
  VECTOR_COUNT,
  type Scalar,
  type Search,
  type Term,
  type Vector,
} from '../backend.js';
import { platform } from '../../platform.js';
import type { StoredSystem } from '../system.js';
import type { Context, Texture } from './context.js';
import { POLICY_OPERATIONS } from './kernels.js';
import type { SearchRewards, Tables } from './tables.js';

// The slots after the vectors.
const POLICY = VECTOR_COUNT;
const REGISTERS = VECTOR_COUNT + 1;

/** A read stalls the GPU for about as long as a sweep of this many transitions takes. */
const READ_WORK = 2 ** 20;
/** However small the model, a read costs only a few of gpu.js's calls. */
const GREATEST_READ_COST = 4;

/** The approximate half, in f32. Vectors, registers and the policy stay in textures. */
export class TextureSearch implements Search {
  readonly epsilon = 2 ** -23;
  readonly readCost: number;
  readonly preconditionCost = 1;
  /** What a search number is worth. */
  unit = 1;
  private readonly stateCount: number;
  /** The threads in a reduction's first pass. With the root of the states, no loop of either pass is long. */
  private readonly stride: number;
  private readonly slots: Texture[] = [];

  constructor(
    private readonly context: Context,
    system: StoredSystem,
    private readonly tables: Tables,
    private readonly lastPass: () => { rewards: SearchRewards; policy: Int32Array },
  ) {
    this.stateCount = system.stateCount;
    this.stride = Math.ceil(Math.sqrt(system.stateCount));
    this.readCost = Math.max(1, Math.min(GREATEST_READ_COST, READ_WORK / system.targets.length));
  }

  /** Makes the textures. */
  allocate(): void {
    const zero = this.context.run('blank', [this.stateCount]);
    for (let slot = 0; slot < VECTOR_COUNT; slot++) this.store(slot, zero.clone());
    zero.delete();
    const registers = new Float32Array(SCALAR_COUNT).fill(1, ONE, ONE + 1);
    this.store(REGISTERS, this.context.upload([SCALAR_COUNT], registers, []));
  }

  restart(unit: number): void {
    this.unit = unit;
    const { rewards, policy } = this.lastPass();
    this.tables.setRewards(rewards, unit);
    // The search may begin with the policy of the exact pass. A state with no rows has one here, number 0.
    const actions = policy.map((action) => Math.max(0, action));
    this.store(POLICY, this.context.upload([this.stateCount], [], actions));
  }

  sweep(from: Vector, to: Vector): void {
    this.maximize(from, to, false);
  }

  /** A fragment shader cannot read what its own pass writes, so this solves out self-loops and no more. */
  relax(from: Vector, to: Vector): void {
    this.maximize(from, to, true);
  }

  /** Kernels find the policy's rows where they lie. */
  fixPolicy(): void {}

  step(from: Vector, to: Vector): void {
    this.overRows('underPolicy', from, to, this.slots[POLICY], POLICY_OPERATIONS.step);
  }

  multiply(from: Vector, to: Vector): void {
    this.overRows('underPolicy', from, to, this.slots[POLICY], POLICY_OPERATIONS.multiply);
  }

  /** Divides by the diagonal of I − P_f. */
  precondition(from: Vector, to: Vector): void {
    this.overRows('underPolicy', from, to, this.slots[POLICY], POLICY_OPERATIONS.precondition);
  }

  combine(to: Vector, ...terms: Term[]): void {
    const { slots } = this;
    const args = [0, 1, 2].flatMap((index) => {
      const [vector, scalar, constant] = terms[index] ?? [to, ONE, 0];
      return [slots[vector], scalar, constant];
    });
    this.store(to, this.context.run('combine', [this.stateCount], slots[REGISTERS], ...args));
  }

  dot(to: Scalar, a: Vector, b: Vector): void {
    this.reduce('dotParts', to, a, b);
  }

  ratio(to: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar): void {
    this.store(REGISTERS, this.context.run('ratio', [SCALAR_COUNT], this.slots[REGISTERS], to, a, b, c, d));
  }

  range(to: Scalar, a: Vector, b?: Vector): void {
    this.reduce('rangeParts', to, a, b ?? a, Number(b !== undefined));
  }

  async read(): Promise<Float64Array> {
    await platform.pause();
    const registers = this.context.download(this.slots[REGISTERS], SCALAR_COUNT);
    // Every kernel that writes a register has carried this one along.
    if (registers[ONE] !== 1) throw new BackendError('skipped-work', 'WebGL skipped some of its work.');
    return registers;
  }

  readVector(vector: Vector): Float64Array {
    return this.context.download(this.slots[vector], this.stateCount);
  }

  dispose(): void {
    this.slots.forEach((texture) => texture.delete());
  }

  private store(slot: number, texture: Texture): void {
    this.slots[slot]?.delete();
    this.slots[slot] = texture;
  }

  private maximize(from: Vector, to: Vector, solvesLoops: boolean): void {
    this.overRows('sweep', from, to, Number(solvesLoops));
    this.store(POLICY, this.slots[to].clone());
  }

  private overRows(
    kernel: 'sweep' | 'underPolicy',
    from: Vector,
    to: Vector,
    ...more: (Texture | number)[]
  ): void {
    const { context, tables, slots } = this;
    this.store(to, context.run(kernel, [this.stateCount], ...tables.arguments, slots[from], ...more));
    context.flush();
  }

  private reduce(
    kernel: 'dotParts' | 'rangeParts',
    to: Scalar,
    a: Vector,
    b: Vector,
    ...more: number[]
  ): void {
    const { context, slots, stateCount, stride } = this;
    const parts = context.run(kernel, [stride], slots[a], slots[b], stateCount, stride, ...more);
    const isRange = Number(kernel === 'rangeParts');
    this.store(
      REGISTERS,
      context.run('finish', [SCALAR_COUNT], slots[REGISTERS], parts, stride, to, isRange),
    );
    parts.delete();
  }
}
