import { ONE, type Vector } from '../../backends/backend.js';
import { FREE_SCALAR, FREE_VECTOR, type Iterate } from './iterate.js';

const [RESIDUAL, SHADOW, P, V, T, Z] = [0, 1, 2, 3, 4, 5].map((n) => FREE_VECTOR + n);
const [RHO_A, RHO_B, ALPHA, OMEGA, BETA, BETA_OMEGA, TOP, BOTTOM] = [0, 1, 2, 3, 4, 5, 6, 7].map(
  (n) => FREE_SCALAR + n,
);

/**
 * Van der Vorst's BiCGSTAB on (I − P_f)·x = r_f, moving the iterate's x and leaving y alone.
 * Its scalars stay in the backend's registers, so iterations can be queued without a read.
 */
export class Bicgstab {
  /** The vector that holds r_f − (I − P_f)·x. */
  readonly residual: Vector = RESIDUAL;
  /** The sweeps that one iteration costs. */
  readonly cost: number;
  iterations = 0;
  private readonly iterate: Iterate;
  private readonly preconditioned: boolean;

  /** Needs y = r_f + P_f·x. */
  constructor(iterate: Iterate, preconditioned: boolean) {
    const { search, policyShare, x, y } = iterate;
    this.iterate = iterate;
    this.preconditioned = preconditioned;
    this.cost = 2 * policyShare * (1 + (preconditioned ? search.preconditionCost : 0));
    search.combine(RESIDUAL, [y, ONE, 1], [x, ONE, -1]);
    iterate.copy(SHADOW, RESIDUAL);
  }

  advance(): void {
    const { search } = this.iterate;
    const [rho, lastRho] = this.iterations % 2 ? [RHO_A, RHO_B] : [RHO_B, RHO_A];
    search.dot(rho, SHADOW, RESIDUAL);
    if (this.iterations === 0) this.iterate.copy(P, RESIDUAL);
    else {
      search.ratio(BETA, rho, ALPHA, lastRho, OMEGA);
      search.ratio(BETA_OMEGA, BETA, OMEGA, ONE, ONE);
      search.combine(P, [RESIDUAL, ONE, 1], [P, BETA, 1], [V, BETA_OMEGA, -1]);
    }
    const direction = this.apply(P, V);
    search.dot(BOTTOM, SHADOW, V);
    search.ratio(ALPHA, rho, ONE, BOTTOM, ONE);
    this.move(ALPHA, direction, V);

    const smoothing = this.apply(RESIDUAL, T);
    search.dot(TOP, T, RESIDUAL);
    search.dot(BOTTOM, T, T);
    search.ratio(OMEGA, TOP, ONE, BOTTOM, ONE);
    this.move(OMEGA, smoothing, T);
    this.iterations++;
    this.iterate.spend(this.cost);
  }

  /** Returns the direction that `from` stands for, and leaves its product with I − P_f in `image`. */
  private apply(from: Vector, image: Vector): Vector {
    const { search } = this.iterate;
    if (this.preconditioned) search.precondition(from, Z);
    const direction = this.preconditioned ? Z : from;
    search.multiply(direction, image);
    return direction;
  }

  private move(length: number, direction: Vector, image: Vector): void {
    const { search, x } = this.iterate;
    search.combine(x, [x, ONE, 1], [direction, length, 1]);
    search.combine(RESIDUAL, [RESIDUAL, ONE, 1], [image, length, -1]);
  }
}
