// The backends' part. They only propose corrections, so nothing here can make a bound false.
import type { Session } from '../../backends/backend.js';
import type { System } from '../../backends/system.js';
import { UNIT } from '../../rounding.js';
import type { Engine } from '../core/engine.js';
import { searchRound } from '../core/round.js';
import type { Run } from '../core/run.js';
import { VALUE_LIMIT } from '../core/unscale.js';
import { METHODS } from '../methods/index.js';
import type { Method } from '../options.js';
import type { Matrix } from './chain.js';
import { solveLinear } from './linear.js';

/** A search may go this many sweeps without halving its residual, or as many as all before it took. */
const LEAST_PATIENCE = 256;

export interface Correction {
  matrix: Matrix;
  residual: Float64Array;
  /** The norm's weights are the reciprocals of these. Default 1. */
  sizes?: Float64Array;
  /** The weighted residual that may be left. */
  target: number;
  /** A finite bound on the lifetimes, which spares the search the damping of a process that may not end. */
  longest: number;
  method: Method;
}

/** The weighted system, with its rewards in multiples of the greatest. */
function systemOf({ matrix, residual, sizes }: Correction): { system: System; unit: number } {
  const { size, offsets, targets } = matrix;
  const probabilities = sizes ? new Float64Array(targets.length) : matrix.probabilities;
  const [stateOffsets, rewards] = [new Uint32Array(size + 1), new Float64Array(size)];
  let unit = Number.MIN_VALUE;
  for (let state = 0; state < size; state++) {
    stateOffsets[state + 1] = state + 1;
    rewards[state] = sizes ? residual[state] / sizes[state] : residual[state];
    unit = Math.max(unit, Math.abs(rewards[state]));
    for (let t = offsets[state]; sizes && t < offsets[state + 1]; t++) {
      probabilities[t] = matrix.probabilities[t] * (sizes[targets[t]] / sizes[state]);
    }
  }
  for (let state = 0; state < size; state++) rewards[state] /= unit;
  const rows = {
    stateOffsets,
    rowOffsets: offsets,
    targets,
    probabilities,
    rowFactors: new Float64Array(size).fill(1),
  };
  return {
    system: { kind: 'stored', stateCount: size, ...rows, rewards, rewardScale: 1, relativeError: UNIT },
    unit,
  };
}

/** Leaves the correction in a vector of the search. Its size is not finite if the search diverged. */
async function propose(session: Session, system: System, run: Run, wanted: Correction) {
  const { stateCount, rewardScale } = system;
  const contraction = { rho: 1 - 1 / wanted.longest, rhoStar: 0, rewardBound: rewardScale };
  const problem = { system, stateCount, rowCount: stateCount, sign: 1 as const, ...contraction };
  const [target, patience] = [wanted.target, Math.max(LEAST_PATIENCE, run.sweeps)];
  // At w = 0 the exact pass just hands the rewards to the search, whatever the rows sum to.
  const certificate = await session.proof.certify({ typical: rewardScale });
  run.sweeps++;
  if (wanted.method !== 'auto') {
    return searchRound(problem, session, run, METHODS[wanted.method](), {
      certificate,
      extrapolates: false,
      noise: 0,
      target: () => target,
      patience,
      interrupted: () => false,
      observe: (_, { max, min }) =>
        run.report({ width: Infinity, proved: false, supNorm: max, infNorm: min }),
    });
  }
  session.search.restart(1);
  return solveLinear(session.search, problem, run, {
    target,
    patience,
    meanRow: system.targets.length / stateCount,
  });
}

/** An approximate d with d = residual + matrix·d, or undefined if the search diverged. */
export async function searchCorrection(
  engine: Engine,
  run: Run,
  wanted: Correction,
): Promise<Float64Array | undefined> {
  const { system, unit } = systemOf(wanted);
  const session = await engine.placed.backend.load(system);
  try {
    const { vector, size } = await propose(session, system, run, { ...wanted, target: wanted.target / unit });
    if (!(size < VALUE_LIMIT)) return undefined;
    session.proof.fold('values', vector, 0, size);
    const correction = await session.proof.readValues();
    for (let state = 0; state < correction.length; state++)
      correction[state] *= unit * (wanted.sizes?.[state] ?? 1);
    return correction;
  } finally {
    session.dispose();
  }
}
