import ascend from '../../../../shaders/levels/ascend.wgsl?raw';
import descend from '../../../../shaders/levels/descend.wgsl?raw';
import fillCoarse from '../../../../shaders/levels/fill-coarse.wgsl?raw';
import fillFinest from '../../../../shaders/levels/fill-finest.wgsl?raw';
import common from '../../../../shaders/levels/level.wgsl?raw';
import restrict from '../../../../shaders/levels/restrict.wgsl?raw';
import { ONE } from '../../backend.js';
import type { Levels } from '../../multilevel.js';
import type { Args } from '../batch.js';
import type { Bindings } from '../buffers.js';
import type { Kernel } from '../kernels.js';
import { planeBytes, type Machine } from '../machine.js';
import type { Profile } from '../profile.js';
import type { Part } from '../source.js';
import { groupLevels } from './groups.js';

/** The entries that a row of a coarser level has room for, and the most that a row of the model may have. */
const COARSE_WIDTH = 16;

/** The work of one lane is that of its group's rows. */
const KERNELS = {
  fillFinest: { text: common + fillFinest, cost: 2 },
  fillCoarse: { text: common + fillCoarse, cost: 4 },
  descend: { text: common + descend, cost: 1 },
  restrict: { text: common + restrict, cost: 1 },
  ascend: { text: common + ascend, cost: 2 },
} satisfies Record<string, Kernel>;

/** A row of a coarser level has about this many entries in use. */
const USUAL_ENTRIES = 6;

const matrixBytes = (size: number, width: number) => 8 * size * (width + 1);

/** Whether a model whose longest row has this many terms can have levels. The next has at most half its states. */
export function fitsLevels(stateCount: number, longest: number, { bindingBytes }: Profile): boolean {
  const largest = Math.max(matrixBytes(stateCount, longest), matrixBytes(stateCount / 2, COARSE_WIDTH));
  return longest <= COARSE_WIDTH && largest <= bindingBytes;
}

interface Level {
  readonly args: { size: number; width: number; groupCount: number; coarseWidth: number };
  /** Level 0 is given its `right` and its `solution`. */
  readonly bindings: Bindings;
}

export class GpuLevels implements Levels {
  private levels: Level[] = [];
  private finest?: GPUBuffer;
  /** Whether the groups are an earlier search's. They serve this one too, until it asks for groups a second time. */
  private isInherited = false;

  /** `chosen` gives the pass over the policy's rows, which have at most `width` terms and one lane each. */
  constructor(
    private readonly machine: Machine,
    private readonly width: number,
    private readonly chosen: () => readonly Part[],
  ) {}

  /** A new search begins. */
  restart(): void {
    this.isInherited = this.levels.length > 0;
  }

  async build(): Promise<number[]> {
    if (!this.isInherited) await this.regroup();
    this.isInherited = false;
    return this.levels.map(({ args }) => args.size);
  }

  update(scalar: number, constant: number): void {
    this.fillFinest(this.levels[0].bindings.grouping, { scalar, constant });
    this.levels.slice(1).forEach(({ bindings }, n) => {
      this.launch('fillCoarse', n, { coarse: bindings.matrix, coarseGrouping: bindings.grouping });
    });
  }

  descend(level: number, resumes: boolean, from: number, to: number): void {
    const given = this.given(level, from, to);
    this.launch('descend', level, given, { resumes: Number(resumes) });
    const next = this.levels[level + 1];
    if (next) this.launch('restrict', level, { ...given, coarseRight: next.bindings.right });
  }

  ascend(level: number, from: number, to: number): void {
    const coarseSolution = this.levels[level + 1]?.bindings.solution ?? this.machine.nothing;
    this.launch('ascend', level, { ...this.given(level, from, to), coarseSolution });
  }

  private async regroup(): Promise<void> {
    const { machine, width } = this;
    const { buffers, shape } = machine;
    const finest = (this.finest ??= buffers.create(matrixBytes(shape.stateCount, width)));
    // Any words will do for a grouping, since the host ignores the marks.
    this.fillFinest(machine.policy, { scalar: ONE, constant: 0 });
    const [matrix] = await machine.fetch([finest], finest.size / 4);
    for (const { bindings } of this.levels)
      for (const buffer of Object.values(bindings)) if (buffer !== finest) buffers.free(buffer);

    this.levels = groupLevels(matrix, width).map(({ size, groupCount, words }, n, all) => {
      const vector = () => buffers.create(planeBytes(size));
      const grouping = buffers.create(words.byteLength);
      machine.write(grouping, words);
      const own: Bindings =
        n === 0
          ? { matrix: finest }
          : { matrix: buffers.create(matrixBytes(size, COARSE_WIDTH)), right: vector(), solution: vector() };
      const coarseWidth = n + 1 < all.length ? COARSE_WIDTH : 0;
      return {
        args: { size, width: n === 0 ? width : COARSE_WIDTH, groupCount, coarseWidth },
        bindings: { ...own, grouping, smoothed: vector() },
      };
    });
  }

  private fillFinest(grouping: GPUBuffer, damping: Args): void {
    const { machine, width } = this;
    const bindings = { grouping, matrix: this.finest!, policy: machine.policy };
    machine.overRows({ kernel: KERNELS.fillFinest, bindings, args: { width, ...damping } }, this.chosen());
  }

  private given(level: number, from: number, to: number): Bindings {
    return level === 0 ? { right: this.machine.vector(from), solution: this.machine.vector(to) } : {};
  }

  private launch(name: keyof typeof KERNELS, level: number, more: Bindings, moreArgs?: Args): void {
    const { args, bindings } = this.levels[level];
    const work = (args.size / args.groupCount) * (1 + Math.min(args.width, USUAL_ENTRIES));
    const launch = {
      kernel: KERNELS[name],
      bindings: { ...bindings, ...more },
      args: { ...args, ...moreArgs },
    };
    this.machine.overLanes(args.groupCount, work, launch);
  }
}
