import advance from '../../../shaders/exact/advance.wgsl?raw';
import advantage from '../../../shaders/exact/advantage.wgsl?raw';
import certify from '../../../shaders/exact/certify.wgsl?raw';
import checksum from '../../../shaders/common/checksum.wgsl?raw';
import clear from '../../../shaders/common/clear.wgsl?raw';
import combine from '../../../shaders/search/combine.wgsl?raw';
import dotFinish from '../../../shaders/search/dot-finish.wgsl?raw';
import dot from '../../../shaders/search/dot.wgsl?raw';
import expand from '../../../shaders/formula/expand.wgsl?raw';
import fine from '../../../shaders/exact/fine.wgsl?raw';
import fold from '../../../shaders/exact/fold.wgsl?raw';
import int64 from '../../../shaders/common/int64.wgsl?raw';
import main from '../../../shaders/common/main.wgsl?raw';
import multiply from '../../../shaders/search/multiply.wgsl?raw';
import policyPack from '../../../shaders/rows/policy-pack.wgsl?raw';
import precondition from '../../../shaders/search/precondition.wgsl?raw';
import rangeFinish from '../../../shaders/search/range-finish.wgsl?raw';
import range from '../../../shaders/search/range.wgsl?raw';
import ratio from '../../../shaders/search/ratio.wgsl?raw';
import bySubgroup from '../../../shaders/common/reduce-subgroup.wgsl?raw';
import byWorkgroup from '../../../shaders/common/reduce-workgroup.wgsl?raw';
import rise from '../../../shaders/exact/rise.wgsl?raw';
import survey from '../../../shaders/formula/survey.wgsl?raw';
import sweep from '../../../shaders/search/sweep.wgsl?raw';
import { LANES } from './profile.js';

export interface Kernel {
  readonly text: string;
  /** Whether it reduces across its workgroup. */
  readonly reduces?: boolean;
  /** About how much longer than an f32 sweep it takes over the same work. It only sizes submits. */
  readonly cost: number;
}

export const KERNELS = {
  certify: { text: int64 + fine + advantage + certify, reduces: true, cost: 6 },
  advance: { text: int64 + fine + advantage + advance, reduces: true, cost: 5 },
  survey: { text: int64 + fine + survey, reduces: true, cost: 6 },
  expand: { text: int64 + fine + expand, cost: 6 },
  sweep: { text: sweep, cost: 1 },
  multiply: { text: multiply, cost: 1 },
  precondition: { text: precondition, cost: 1 },
  policyPack: { text: policyPack, cost: 2 },
  fold: { text: int64 + fold, cost: 4 },
  rise: { text: int64 + rise, reduces: true, cost: 2 },
  checksum: { text: checksum, cost: 1 },
  combine: { text: combine, cost: 1 },
  dot: { text: dot, reduces: true, cost: 1 },
  range: { text: range, reduces: true, cost: 1 },
  dotFinish: { text: dotFinish, reduces: true, cost: 1 },
  rangeFinish: { text: rangeFinish, cost: 1 },
  ratio: { text: ratio, cost: 1 },
  clear: { text: clear, cost: 1 },
} satisfies Record<string, Kernel>;

export type KernelName = keyof typeof KERNELS;

/** The upper-case constants that select a variant of a kernel. */
export type Switches = Readonly<Record<string, boolean | number>>;

/** The whole WGSL text of one variant. `rowSource` is empty for a kernel that reads no rows. */
export function kernelText(
  { text, reduces }: Kernel,
  switches: Switches,
  rowSource: string,
  subgroups: boolean,
): string {
  // This comes first because it may hold an `enable`.
  const reduction = reduces ? (subgroups ? bySubgroup : byWorkgroup) : '';
  const constants = Object.entries(switches).map(([key, value]) => `const ${key} = ${value};`);
  // WGSL has no empty struct.
  const noArgs = text.includes('struct Args') ? '' : 'alias Args = u32;';
  return [reduction, `const LANES = ${LANES}u;`, ...constants, noArgs, main, text, rowSource].join('\n');
}
