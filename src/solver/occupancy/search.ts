// The backends' part. They only propose corrections, so nothing here can make a bound false.
import type { System } from '../../backends/system.js';
import { UNIT } from '../../rounding.js';
import type { Engine } from '../core/engine.js';
import { searchRound } from '../core/round.js';
import type { Run } from '../core/run.js';
import { VALUE_LIMIT } from '../core/unscale.js';
import { METHODS } from '../methods/index.js';
import type { Method } from '../options.js';
import type { Matrix } from './chain.js';

/** A search may go this many sweeps without halving its residual, or as many as all before it took. */
const LEAST_PATIENCE = 256;

export interface Correction {
  matrix: Matrix;
  residual: Float64Array;
  /** The norm's weights are the reciprocals of these. Default 1. */
  sizes?: Float64Array;
  /** The share of the weighted residual that may be left. */
  share: number;
  /** A finite bound on the lifetimes, which spares the search the damping of a process that may not end. */
  longest: number;
  method: Method;
}

function systemOf({ matrix, residual, sizes }: Correction): System {
  const { size, offsets, targets } = matrix;
  const rewards = sizes ? residual.map((r, state) => r / sizes[state]) : residual;
  const probabilities = sizes ? new Float64Array(targets.length) : matrix.probabilities;
  const stateOffsets = new Uint32Array(size + 1);
  let rewardScale = 0;
  for (let state = 0; state < size; state++) {
    stateOffsets[state + 1] = state + 1;
    rewardScale = Math.max(rewardScale, Math.abs(rewards[state]));
    for (let t = offsets[state]; sizes && t < offsets[state + 1]; t++) {
      probabilities[t] = matrix.probabilities[t] * (sizes[targets[t]] / sizes[state]);
    }
  }
  const rows = { stateOffsets, rowOffsets: offsets, targets, probabilities, rewards, rewardScale };
  return {
    kind: 'stored',
    stateCount: size,
    ...rows,
    rowFactors: new Float64Array(size).fill(1),
    relativeError: UNIT,
  };
}

/** An approximate d with d = residual + matrix·d, or undefined if the search diverged. */
export async function searchCorrection(
  engine: Engine,
  run: Run,
  wanted: Correction,
): Promise<Float64Array | undefined> {
  const system = systemOf(wanted);
  const { stateCount, rewardScale } = system;
  const contraction = { rho: 1 - 1 / wanted.longest, rhoStar: 0, rewardBound: rewardScale };
  const problem = { system, stateCount, rowCount: stateCount, sign: 1 as const, ...contraction };
  const session = await engine.placed.backend.load(system);
  try {
    // At w = 0 the exact pass just hands the rewards to the search, whatever the rows sum to.
    const certificate = await session.proof.certify({ typical: rewardScale });
    run.sweeps++;
    const round = await searchRound(problem, session, run, METHODS[wanted.method](), {
      certificate,
      extrapolates: false,
      noise: 0,
      target: () => wanted.share * rewardScale,
      patience: Math.max(LEAST_PATIENCE, run.sweeps),
      interrupted: () => false,
      observe: (_, { max, min }) =>
        run.report({ width: Infinity, proved: false, supNorm: max, infNorm: min }),
    });
    if (round.ending === 'diverged') return undefined;
    session.proof.fold('values', round.vector, 0, Math.min(round.size, VALUE_LIMIT));
    const correction = await session.proof.readValues();
    return wanted.sizes ? correction.map((d, state) => d * wanted.sizes![state]) : correction;
  } finally {
    session.dispose();
  }
}
