import type { Certificate, Session } from '../../backends/backend.js';
import { allowedSpan, meetsTolerance, rowOffsets, span, valueBound } from '../bounds.js';
import { METHODS } from '../methods/index.js';
import type { Step } from '../methods/iterate.js';
import { valueIteration } from '../methods/sweeps.js';
import type { Goal, Solution } from '../plan.js';
import type { Status } from '../result.js';
import { seekGauge } from './gauge.js';
import type { Problem } from './problem.js';
import { estimateOffsets, magnitude, NORM_MARGIN, residualOf, searchRound, type Round } from './round.js';
import { norms, type Run } from './run.js';
import { patienceFor, Stall } from './stall.js';
import { confined, readSolution, saveIfDue, scaleValues, VALUE_LIMIT } from './unscale.js';

/** A round may go this many sweeps without halving its width, or as many as the solve has taken, if that is more. */
const LEAST_PATIENCE = 256;
/** Plain sweeps are only a safeguard, and get this share of that patience. */
const PLAIN_SHARE = 1 / 4;
/** ξ is sought each time the residual has fallen by this factor, until one serves. */
const GAUGE_INTERVAL = 1024;
/** A found ξ pays when the unit gauge overstates some lifetimes by this factor. */
const UNEVEN_ROWS = 16;
/** A search that is stuck with a residual under this share of the values has met loops as good as free. */
const SETTLED = 2 ** -36;

/** Alternates an approximate search for what w lacks with an exact pass that proves bounds at the new w. */
class Refinement {
  private readonly problem: Problem;
  private readonly session: Session;
  private readonly run: Run;
  private readonly goal: Goal;
  private readonly step: Step;
  private certificate!: Certificate;
  /** Whether ξ is 1. Otherwise it is found along the way. */
  private unitGauge: boolean;
  /** The residual at which ξ is next sought, and the slack of the last attempt. */
  private gaugeDue: number;
  private gaugeSlack = Infinity;
  /** The sweeps that this refinement's searches for w have taken. */
  private searchSweeps = 0;
  /** What the backend was last told of |w|. */
  private reach = 0;

  constructor(problem: Problem, session: Session, run: Run, goal: Goal) {
    this.problem = problem;
    this.session = session;
    this.run = run;
    this.goal = goal;
    this.step = METHODS[run.method]();
    this.unitGauge = problem.rho < 1;
    this.gaugeDue = goal.tolerance.typical / GAUGE_INTERVAL;
  }

  async solve(): Promise<Solution> {
    const { problem, goal, run } = this;
    const { proof } = this.session;
    const limit = this.unitGauge ? valueBound(problem.system.rewardScale, problem.rho) : VALUE_LIMIT;
    proof.setValues(goal.start && scaleValues(problem, goal.start, Math.min(limit, VALUE_LIMIT)));
    proof.setGauge();
    await this.certify();
    // Policy iteration gets nearer while its width grows, so what the first pass proves may still be news at a limit.
    const ceiling = goal.start || !this.unitGauge ? Infinity : rowOffsets(this.certificate).high;
    const solution = await this.read(await this.refine());
    if (run.stopped() && this.unitGauge) return confined(problem, solution, ceiling);
    const uneven = this.unitGauge && UNEVEN_ROWS * (1 - problem.rho) < 1 - problem.rhoStar;
    if (solution.status !== 'precision-limit' || !uneven || run.stopped()) return solution;
    const { width } = this;
    this.unitGauge = false;
    const status = await this.refine();
    return this.width < width ? this.read(status) : solution;
  }

  private read(status: Status): Promise<Solution> {
    return readSolution(
      this.problem,
      this.session.proof,
      rowOffsets(this.certificate),
      status,
      !this.unitGauge,
    );
  }

  /** The largest proved width. */
  private get width(): number {
    return span(rowOffsets(this.certificate)) * this.certificate.gaugeMax;
  }

  /** The span that the residual suggests, were the gauge good and the arithmetic exact. */
  private get hopedSpan(): number {
    return span(estimateOffsets(this.problem, this.unitGauge, residualOf(this.certificate)));
  }

  /** Drifts of ½ would double the span, and rounding adds to it on both sides. */
  private get gaugeServes(): boolean {
    return (
      this.unitGauge ||
      span(rowOffsets(this.certificate)) <= 4 * (this.hopedSpan + 2 * this.certificate.noise)
    );
  }

  private async certify(): Promise<void> {
    this.certificate = await this.session.proof.certify({ typical: this.goal.tolerance.typical });
    this.run.sweeps++;
    const { residualMax, residualMin } = this.certificate;
    this.run.report({
      width: this.width,
      proved: true,
      ...norms(this.problem.sign, residualMax, residualMin),
    });
  }

  private async refine(): Promise<Status> {
    const { problem, run, goal } = this;
    const stall = new Stall(problem, goal);
    let exhausted = false;
    let plain = false;
    for (;;) {
      if (meetsTolerance(goal.tolerance, this.certificate)) return 'converged';
      const stopped = run.stopped();
      if (stopped) return stopped;
      const finished: boolean = exhausted || this.isAtFloor();
      if (await this.improveGauge(finished)) continue;
      if (finished) return 'precision-limit';

      const round = await this.search(plain ? valueIteration : this.step, plain ? PLAIN_SHARE : 1);
      exhausted = stall.record(round, this.unitGauge ? this.width : this.hopedSpan, this.searchSweeps);
      // When a method gets nowhere, every other round is one of plain sweeps, which always converge.
      plain = !plain && (round.ending === 'diverged' || stall.idleRounds > 1);
      const stuck = round.ending === 'stalled' || round.ending === 'diverged' || exhausted;
      const { valueMax } = this.certificate;
      if (stuck && !this.unitGauge && this.hopedSpan <= SETTLED * valueMax) exhausted = true;
      await saveIfDue(problem, this.session.proof, run, goal);
    }
  }

  /** Whether rounding makes up most of the width. A fixed-point scale left from a far larger w does not count. */
  private isAtFloor(): boolean {
    const { noise, valueMax } = this.certificate;
    const isScaled = this.reach <= 4 * Math.max(valueMax, this.problem.system.rewardScale);
    return isScaled && magnitude(residualOf(this.certificate)) <= noise / 2;
  }

  /** Seeks ξ if that is due, and says whether it did. The last attempt may take as long as any search could. */
  private async improveGauge(isLast: boolean): Promise<boolean> {
    const { problem, run, certificate } = this;
    if (this.unitGauge) return false;
    // The proof needs a slack of at least the upper offset: twice the residual, at a drift of ½.
    const slack = 4 * (magnitude(residualOf(certificate)) + certificate.noise) + Number.MIN_VALUE;
    const isDue = !this.gaugeServes && this.hopedSpan <= this.gaugeDue;
    if (isLast ? this.gaugeSlack === 0 || (this.gaugeServes && slack > this.gaugeSlack / 2) : !isDue)
      return false;
    const budget = LEAST_PATIENCE + this.searchSweeps + (isLast ? patienceFor(problem, this.goal) : 0);
    await seekGauge(problem, this.session, run, slack, budget);
    await this.certify();
    this.gaugeSlack = isLast ? 0 : slack;
    // Below 0 when the residual is 0, so that the same attempt is never made twice.
    this.gaugeDue = this.hopedSpan / (this.gaugeServes ? 2 : GAUGE_INTERVAL) - Number.MIN_VALUE;
    return true;
  }

  private async search(step: Step, patienceShare: number): Promise<Round> {
    const { problem, run, goal, certificate, unitGauge, gaugeServes, hopedSpan } = this;
    const { noise, gaugeMax, leastValue, valueMax } = certificate;
    const roundingSpan = span(estimateOffsets(problem, unitGauge, { max: noise, min: -noise }));
    const target = (leastCorrection: number): number => {
      if (!gaugeServes) return Math.min(this.gaugeDue, hopedSpan / 2);
      const allowed = allowedSpan(
        goal.tolerance,
        gaugeMax,
        Math.max(leastValue, valueMax ? 0 : leastCorrection / gaugeMax),
      );
      return Math.min(Math.max(allowed - roundingSpan, allowed / 4), hopedSpan / 2);
    };
    const before = run.sweeps;
    const round = await searchRound(problem, this.session, run, step, {
      certificate,
      extrapolates: unitGauge,
      noise: noise / 8,
      target,
      patience: patienceShare * Math.max(LEAST_PATIENCE, this.searchSweeps),
      interrupted: () => goal.save !== undefined && run.checkpointDue,
      observe: (width, { max, min }) =>
        run.report({
          width: gaugeServes ? width * gaugeMax : Infinity,
          proved: false,
          ...norms(problem.sign, max, min),
        }),
    });
    this.searchSweeps += run.sweeps - before;
    if (round.ending !== 'diverged') {
      this.reach = Math.min(VALUE_LIMIT, NORM_MARGIN * valueMax + round.size);
      this.session.proof.fold('values', round.vector, round.shift, this.reach);
    }
    await this.certify();
    return round;
  }
}

/** `Core.total`, on a loaded problem. */
export function solveTotal(problem: Problem, session: Session, run: Run, goal: Goal): Promise<Solution> {
  return new Refinement(problem, session, run, goal).solve();
}
