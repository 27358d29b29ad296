import type { Session } from '../../backends/backend.js';
import { METHODS } from '../methods/index.js';
import type { Problem } from './problem.js';
import { searchRound } from './round.js';
import type { Run } from './run.js';

/** A residual within this leaves every near-optimal row a drift of at least ½. */
const GAUGE_RESIDUAL = 0.5;
/** Beyond this lifetime a drift of 1 is lost in the rounding of ξ. */
const LONGEST_LIFETIME = 2 ** 48;
/** Each round gains at least a few digits, and there are only 15 to gain. */
const MOST_ROUNDS = 12;

/**
 * Conditions A and B: looks for a ξ with ξ ≈ 1 + max Pξ over the rows whose advantage is within about 2·slack of 0.
 * It is only a proposal, which the next exact pass proves or not. The search diverges if those rows can go on for
 * ever, so it has a budget of sweeps.
 */
export async function seekGauge(
  problem: Problem,
  session: Session,
  run: Run,
  slack: number,
  budget: number,
): Promise<void> {
  const { proof } = session;
  const step = METHODS[run.method]();
  const end = run.sweeps + budget;
  // An exact pass and a sweep here, and the caller's exact pass after them.
  for (let round = 0; round < MOST_ROUNDS && !run.stopped(2); round++) {
    const certificate = await proof.certify({ typical: 1, gaugeSlack: slack });
    run.sweeps++;
    if (certificate.gaugeMax > LONGEST_LIFETIME) break;
    if (Math.max(certificate.residualMax, -certificate.residualMin) <= GAUGE_RESIDUAL) return;
    const found = await searchRound(problem, session, run, step, {
      certificate,
      extrapolates: false,
      noise: 0,
      target: () => GAUGE_RESIDUAL,
      patience: Infinity,
      interrupted: () => run.sweeps > end,
    });
    if (found.ending !== 'met' && found.ending !== 'noise') {
      if (round === 0) return;
      break;
    }
    proof.fold('gauge', found.vector, 0, Math.min(2 * LONGEST_LIFETIME, certificate.gaugeMax + found.size));
    if (found.ending === 'met') return;
  }
  // What an unfinished search added would only mislead the next one.
  if (!run.stopped(2)) proof.setGauge();
}
