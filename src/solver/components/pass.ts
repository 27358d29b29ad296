import type { Graph } from '../../model/graph/graph.js';
import { membersOf } from '../../model/graph/groups.js';
import type { Ordered } from '../../model/graph/strong-components.js';
import type { Steps } from '../../model/graph/steps.js';
import { Fill } from '../elimination/fill.js';
import type { Goal, Solution, Work } from '../plan.js';
import type { SolvedBy } from '../result.js';
import { noneSolved } from '../solution.js';
import { centre, slackAt } from '../tolerance.js';
import type { Aim } from './aim.js';
import { isUnbounded, type Block } from './block.js';
import { BlockBuilder } from './builder.js';
import { Means, type Solved } from './means.js';
import type { Bounds, Outline } from './outline.js';
import { OUTSIDE } from './row-reader.js';
import { allowanceFor, countLarge, levelsOf, passedOn } from './shares.js';

/** An outline with its components, each after all that it leads to, and a range for the value of any policy that ends. */
export interface Course extends Outline {
  graph: Graph;
  components: Ordered;
  least: number;
  most: number;
}

/** Up to this many large components count as if one path led through them all. */
const FEW = 16;
/** A component is almost free of cycles if one state in this many cuts them all. */
const RETURN_SHARE = 8;
/** The single states between two chances to pause. */
const SLICE = 2 ** 15;
/** An inherited width is up to its share of the value plus its share of the slack, which is twice the larger. */
const WHOLE_SHARE = 0.45;

/** One pass over the components, as if rewards were maximised. */
export class Pass {
  readonly solvedBy: SolvedBy;
  /** Whether a block was left as wide as its share allows, so that a smaller share would narrow it. */
  hasIterated = false;
  private readonly work: Work;
  private readonly course: Course;
  private readonly goal: Goal;
  private readonly tightness: number;
  private readonly sign: number;
  private readonly known: Bounds;
  private readonly values: Float64Array;
  private readonly policy: Int32Array;
  private readonly builder: BlockBuilder;
  private readonly means: Means;
  private readonly largeCount: number;
  private shares?: { levels?: Uint32Array; depth: number; slack?: Float64Array };

  /** `tightness` divides every block's share of the tolerance. */
  constructor(work: Work, course: Course, goal: Goal, tightness: number) {
    const { graph, states, settled, components } = course;
    const { stateCount } = graph;
    const sign = (this.sign = graph.model.minimize ? -1 : 1);
    this.work = work;
    this.course = course;
    this.goal = goal;
    this.tightness = tightness;
    const { lower, upper } = (this.known = {
      lower: new Float64Array(stateCount),
      upper: new Float64Array(stateCount),
    });
    const values = (this.values = new Float64Array(stateCount));
    for (let state = 0; state < stateCount; state++) {
      lower[state] = states[state] ? course.least : settled ? sign * settled[state] : 0;
      upper[state] = states[state] ? course.most : lower[state];
      if (goal.start && Number.isFinite(goal.start[state])) values[state] = sign * goal.start[state];
    }
    this.policy = course.policy.slice();
    this.builder = new BlockBuilder(graph, course, this.known);
    this.means = new Means(work);
    this.largeCount = countLarge(components);
    this.solvedBy = { ...noneSolved(), graph: stateCount - components.members.length };
  }

  /** Takes each component by the cheapest means. */
  async inOrder(): Promise<Solution> {
    const { run } = this.work;
    const { components } = this.course;
    for (let component = 0; component < components.count; component++) {
      const isSingle = components.offsets[component + 1] - components.offsets[component] === 1;
      if (isSingle) component = await run.complete(this.steps(component));
      if (component === components.count) break;
      const members = membersOf(components, component);
      const isLapped = this.suitsLaps(members);
      // Otherwise the model's own order keeps neighbours together.
      const block = this.builder.build(isLapped ? members : members.sort());
      let aim: Aim | undefined;
      const aimOf = () => (aim ??= this.aimFor(block, members, component));
      const fill = new Fill(block, allowanceFor(members, this.largeCount));
      const isMoot = run.isHalted || isUnbounded(block) || (!fill.isKnown && this.isUnasked(members));
      this.record(
        block,
        members,
        isMoot
          ? this.means.skip(block)
          : await this.means.solve(block, fill, aimOf, { isLapped, isEstimate: this.goal.isEstimate }),
      );
    }
    if (this.goal.save && run.isHalted) await this.goal.save(this.estimates());
    return this.solution();
  }

  /** Laps are iteration, so they are not for a GPU that was asked for. */
  private suitsLaps(members: Uint32Array): boolean {
    const { least, most, components } = this.course;
    const { backend = 'auto', device, adapter } = this.work.placement;
    if (members.length < RETURN_SHARE || most - least === Infinity) return false;
    if ((backend !== 'auto' && backend !== 'cpu') || (device ?? adapter) !== undefined) return false;
    let returns = 0;
    for (let n = 0; n < members.length; n++) returns += components.returns[members[n]];
    return RETURN_SHARE * returns <= members.length;
  }

  /** Takes all open states as one block, on the backend. */
  async atOnce(): Promise<Solution> {
    const members = this.course.components.members.toSorted();
    const block = this.builder.build(members);
    this.shares = { depth: WHOLE_SHARE, slack: this.goal.tolerance.slack };
    this.record(block, members, await this.means.iterate(block, this.aimFor(block, members, 0)));
    return this.solution();
  }

  /** Goes on for as long as components are single states that one step solves, and returns the first that is not. */
  private *steps(first: number): Steps<number> {
    for (let component = first; ; yield) {
      const end = Math.min(component + SLICE, this.course.components.count);
      while (component < end && this.step(component)) component++;
      if (component < end || end === this.course.components.count) return component;
    }
  }

  private step(component: number): boolean {
    const { graph, components, rows, merged, least, most } = this.course;
    const { reader } = this.builder;
    const state = components.members[components.offsets[component]];
    if (
      components.offsets[component + 1] - components.offsets[component] > 1 ||
      (merged && merged.of[state] >= 0)
    )
      return false;
    let low = -Infinity;
    let high = -Infinity;
    let chosen = -1;
    reader.places[state] = reader.length = 0;
    for (let row = graph.stateOffsets[state], end = graph.stateOffsets[state + 1]; row < end; row++) {
      if (!rows[row] || !reader.read(row, 0)) continue;
      if (reader.high > high) high = reader.high;
      if (reader.low <= low && chosen >= 0) continue;
      low = reader.low;
      chosen = row;
    }
    reader.places[state] = OUTSIDE;
    // A self-loop that could not be divided out.
    if (reader.length) return false;
    this.known.lower[state] = low > least ? low : least;
    this.known.upper[state] = high < most ? high : most;
    this.policy[state] = chosen - graph.stateOffsets[state];
    if (this.goal.isEstimate) this.values[state] = low / 2 + high / 2;
    this.solvedBy.step++;
    return true;
  }

  private record(block: Block, members: Uint32Array, { lower, upper, values, policy, by }: Solved): void {
    const { least, most } = this.course;
    const { places } = this.builder.reader;
    for (let n = 0; n < members.length; n++) {
      const state = members[n];
      const place = places[state];
      // A block that was skipped keeps its start.
      if (values[place] || lower[place] > -Infinity) this.values[state] = values[place];
      this.known.lower[state] = this.goal.isEstimate ? values[place] : Math.max(lower[place], least);
      this.known.upper[state] = this.goal.isEstimate ? values[place] : Math.min(upper[place], most);
    }
    this.builder.release(policy, block.size, this.policy);
    if (by) this.solvedBy[by] += members.length;
    this.hasIterated ||= by === 'backend';
  }

  private sharesOf(): NonNullable<Pass['shares']> {
    const { graph, rows, components } = this.course;
    const { slack } = this.goal.tolerance;
    if (this.shares) return this.shares;
    const levels = this.largeCount > FEW ? levelsOf(graph, rows, components) : undefined;
    const depth = levels?.reduce((a, b) => Math.max(a, b)) ?? Math.max(1, this.largeCount);
    return (this.shares = { levels, depth, slack: slack && passedOn(graph, rows, components, slack) });
  }

  private isUnasked(members: Uint32Array): boolean {
    const slack = this.goal.tolerance.slack && this.sharesOf().slack;
    return slack !== undefined && members.every((state) => slack[state] === Infinity);
  }

  private aimFor({ size }: Block, members: Uint32Array, component: number): Aim {
    const { tolerance, start, save } = this.goal;
    const { levels, depth, slack: given } = this.sharesOf();
    const { places } = this.builder.reader;
    const share = WHOLE_SHARE / depth / this.tightness;
    const slack = new Float64Array(size).fill(Infinity);
    for (const state of members) {
      slack[places[state]] = Math.min(
        slack[places[state]],
        share * (given ? given[state] : slackAt(tolerance, state)),
      );
    }
    const saveAll = (own: Float64Array) => {
      const values = this.estimates();
      for (const state of members) values[state] = this.sign * own[places[state]];
      return save!(values);
    };
    return {
      relative: share * tolerance.relative,
      slack,
      typical: tolerance.typical,
      inherited: Math.max(0, (levels ? levels[component] : depth) - 1),
      least: this.course.least,
      most: this.course.most,
      start: start && this.builder.gather(this.values, size),
      save: save && saveAll,
    };
  }

  /** In the model's own sign. A state that is still to come keeps its start. */
  private estimates(): Float64Array {
    const { lower, upper } = this.known;
    const { least, most } = this.course;
    return this.values.map((value, state) => {
      const isToCome = lower[state] === least && upper[state] === most;
      return this.sign * (isToCome ? value : centre(lower[state], upper[state], value));
    });
  }

  private solution(): Solution {
    const { values, policy, sign, solvedBy } = this;
    let { lower, upper } = this.known;
    if (sign < 0) [lower, upper] = [upper, lower];
    for (let state = 0; state < values.length; state++) {
      // Adding 0 turns −0 into 0.
      lower[state] = sign * lower[state] + 0;
      upper[state] = sign * upper[state] + 0;
      values[state] = centre(lower[state], upper[state], sign * values[state]);
    }
    this.builder.completePolicy(policy);
    return {
      status: this.work.run.ending,
      values,
      lower,
      upper,
      policy,
      solvedBy,
      obstacle: this.means.obstacle,
    };
  }
}
