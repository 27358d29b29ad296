// A solve with all that may be asked beside it, for the command and the demo.
import type { Model } from '../../model/model.js';
import { Run } from '../core/run.js';
import { occupancy } from '../occupancy/index.js';
import { occupancyOptions, startOf, type Occupancy, type Start } from '../occupancy/options.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../result.js';
import { solve } from '../solve.js';
import { compareActions, type ActionComparison } from './action-values.js';
import type { Policies } from './choices.js';
import { compareWithVisits, remaining, type PolicyComparison } from './compare.js';

export interface Wanted<State, Action> extends Start<State> {
  policy?: Policies<State, Action>;
  occupancy?: boolean;
  actionValues?: boolean;
}

/** Its status is `converged` only if that of every part is. The parts share the limits. */
export type Analysis<State, Action> = Omit<Result, 'at' | 'policyAt'> &
  Partial<Pick<PolicyComparison<State, Action>, 'optimum' | 'loss' | 'changes'>> & {
    occupancy?: Occupancy<State>;
    actionValues?: ActionComparison;
  };

export async function analyse<State, Action>(
  model: Model<State, Action>,
  options: SolveOptions<State>,
  wanted: Wanted<State, Action>,
): Promise<Analysis<State, Action>> {
  const { policy, from, distribution } = wanted;
  const start = { from, distribution };
  const run = new Run(options);
  let found: Analysis<State, Action>;
  if (policy) {
    const { comparison, visits } = await compareWithVisits(model, policy, { ...options, ...start });
    found = { ...comparison, occupancy: wanted.occupancy ? visits : undefined };
    run.sweeps = found.sweeps;
  } else {
    // A wrong start is refused before the long work.
    if (wanted.occupancy) startOf(model, start);
    const needsStages = wanted.occupancy && options.horizon !== undefined;
    const { stagePolicies, ...result } = await solve(
      model,
      needsStages ? { ...options, stagePolicies: true } : options,
    );
    found = { ...result, ...(options.stagePolicies && { stagePolicies }) };
    run.sweeps = found.sweeps;
    if (wanted.occupancy) {
      // A solve that was cut short has not come to the first stages.
      const followed =
        stagePolicies?.length === options.horizon && stagePolicies ? stagePolicies : result.policy;
      found.occupancy = await occupancy(model, followed, {
        ...occupancyOptions(remaining(options, run)),
        ...start,
      });
      run.sweeps += found.occupancy.sweeps;
    }
  }
  if (wanted.actionValues) {
    found.actionValues = await compareActions(model, found as Result<State, Action>, {
      ...remaining(options, run),
      policy,
    });
  }
  const { occupancy: visits, actionValues } = found;
  const isShort = found.status === 'converged' && visits && visits.status !== 'converged';
  const notices = [
    ...found.notices,
    ...(visits?.notices ?? []),
    ...(isShort ? ['The values converged, but the occupancy did not. Its bounds hold.'] : []),
    ...(actionValues?.notices ?? []),
  ];
  const status = isShort ? visits.status : found.status;
  return { ...found, status, notices, sweeps: run.sweeps, elapsedMs: run.elapsedMs };
}
