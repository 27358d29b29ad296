import checksum from '../../../shaders/common/checksum.wgsl?raw';
import clear from '../../../shaders/common/clear.wgsl?raw';
import fine from '../../../shaders/common/fine.wgsl?raw';
import gate from '../../../shaders/common/gate.wgsl?raw';
import gather from '../../../shaders/common/gather.wgsl?raw';
import int64 from '../../../shaders/common/int64.wgsl?raw';
import main from '../../../shaders/common/main.wgsl?raw';
import bySubgroup from '../../../shaders/common/reduce-subgroup.wgsl?raw';
import byWorkgroup from '../../../shaders/common/reduce-workgroup.wgsl?raw';
import wide from '../../../shaders/common/wide.wgsl?raw';
import advance from '../../../shaders/exact/advance.wgsl?raw';
import advantage from '../../../shaders/exact/advantage.wgsl?raw';
import certify from '../../../shaders/exact/certify.wgsl?raw';
import fold from '../../../shaders/exact/fold.wgsl?raw';
import rise from '../../../shaders/exact/rise.wgsl?raw';
import expand from '../../../shaders/formula/expand.wgsl?raw';
import survey from '../../../shaders/formula/survey.wgsl?raw';
import pack from '../../../shaders/load/pack.wgsl?raw';
import seal from '../../../shaders/load/seal.wgsl?raw';
import policyPack from '../../../shaders/rows/policy-pack.wgsl?raw';
import bestRow from '../../../shaders/search/best-row.wgsl?raw';
import multiply from '../../../shaders/search/multiply.wgsl?raw';
import precondition from '../../../shaders/search/precondition.wgsl?raw';
import relax from '../../../shaders/search/relax.wgsl?raw';
import sweep from '../../../shaders/search/sweep.wgsl?raw';
import neighbours from '../../../shaders/tiles/neighbours.wgsl?raw';
import order from '../../../shaders/tiles/order.wgsl?raw';
import walk from '../../../shaders/tiles/walk.wgsl?raw';
import type { Args } from './batch.js';
import type { Bindings } from './buffers.js';
import { LANES } from './profile.js';

export interface Kernel {
  readonly text: string;
  /** Whether it reduces across its workgroup. */
  readonly reduces?: boolean;
  /** Whether it binds the gate itself. */
  readonly keepsGate?: boolean;
  /** About how much longer than an f32 sweep it takes over the same work. It only sizes submits. */
  readonly cost: number;
}

export const KERNELS = {
  certify: { text: int64 + fine + advantage + certify, reduces: true, cost: 6 },
  advance: { text: int64 + fine + advantage + advance, reduces: true, cost: 5 },
  survey: { text: int64 + fine + survey, reduces: true, cost: 6 },
  expand: { text: int64 + fine + expand, cost: 6 },
  seal: { text: seal, cost: 1 },
  pack: { text: int64 + fine + wide + pack, cost: 8 },
  neighbours: { text: neighbours, cost: 4 },
  order: { text: order, cost: 2 },
  sweep: { text: bestRow + sweep, cost: 1 },
  relax: { text: bestRow + walk + relax, cost: 2 },
  multiply: { text: multiply, cost: 1 },
  precondition: { text: walk + precondition, cost: 4 },
  policyPack: { text: policyPack, cost: 2 },
  fold: { text: int64 + fold, cost: 4 },
  rise: { text: int64 + rise, reduces: true, cost: 2 },
  checksum: { text: checksum, cost: 1 },
  gather: { text: gather, cost: 1 },
  clear: { text: clear, cost: 1 },
} satisfies Record<string, Kernel>;

export type KernelName = keyof typeof KERNELS;

/** The upper-case constants that select a variant of a kernel. */
export type Switches = Readonly<Record<string, boolean | number>>;

/** A kernel with all that it needs but the rows. */
export interface Launch {
  kernel: KernelName | Kernel;
  switches?: Switches;
  bindings?: Bindings;
  args?: Args;
}

/** The whole WGSL text of one variant. `rowSource` is empty for a kernel that reads no rows. */
export function kernelText(
  { text, reduces, keepsGate }: Kernel,
  switches: Switches,
  rowSource: string,
  subgroups: boolean,
): string {
  // This comes first because it may hold an `enable`.
  const reduction = reduces ? (subgroups ? bySubgroup : byWorkgroup) : '';
  const constants = Object.entries(switches).map(([key, value]) => `const ${key} = ${value};`);
  // WGSL has no empty struct.
  const noArgs = text.includes('struct Args') ? '' : 'alias Args = u32;';
  return [
    reduction,
    `const LANES = ${LANES}u;`,
    ...constants,
    noArgs,
    main,
    keepsGate ? '' : gate,
    text,
    rowSource,
  ].join('\n');
}
