import { ONE, type Scalar, type Vector } from '../../backends/backend.js';
import { FREE_SCALAR, FREE_VECTOR, type Iterate } from './iterate.js';

const [RESIDUAL, SHADOW, P, V, T, Z] = [0, 1, 2, 3, 4, 5].map((n) => FREE_VECTOR + n);
const [RHO_A, RHO_B, ALPHA, OMEGA, BETA, BETA_OMEGA, TOP, BOTTOM] = [0, 1, 2, 3, 4, 5, 6, 7].map(
  (n) => FREE_SCALAR + n,
);

/**
 * Van der Vorst's BiCGSTAB, preconditioned on the right, on (I − P_f + damping·I)·d = L_f x − x. It adds d to the iterate's x and leaves y alone.
 * Its scalars stay in the backend's registers, so iterations can be queued without a read.
 */
export class Bicgstab {
  /** The vector that holds that system's residual. */
  readonly residual: Vector = RESIDUAL;
  /** The sweeps that one iteration costs. */
  readonly cost: number;
  private iterations = 0;
  private readonly iterate: Iterate;
  private readonly damping: number;

  /** Needs y = r_f + P_f·x. */
  constructor(iterate: Iterate, damping: number) {
    const { search, policyShare, x, y } = iterate;
    this.iterate = iterate;
    this.damping = damping;
    this.cost = 2 * policyShare * (1 + search.preconditionCost);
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
    this.apply(P, V);
    search.dot(BOTTOM, SHADOW, V);
    search.ratio(ALPHA, rho, ONE, BOTTOM, ONE);
    this.move(ALPHA, V);

    this.apply(RESIDUAL, T);
    search.dot(TOP, T, RESIDUAL);
    search.dot(BOTTOM, T, T);
    search.ratio(OMEGA, TOP, ONE, BOTTOM, ONE);
    this.move(OMEGA, T);
    this.iterations++;
  }

  /** Leaves the preconditioned `from` in Z, and Z's product with the system's matrix in `image`. */
  private apply(from: Vector, image: Vector): void {
    const { search } = this.iterate;
    search.precondition(from, Z);
    search.multiply(Z, image);
    if (this.damping) search.combine(image, [image, ONE, 1], [Z, ONE, this.damping]);
  }

  private move(length: Scalar, image: Vector): void {
    const { search, x } = this.iterate;
    search.combine(x, [x, ONE, 1], [Z, length, 1]);
    search.combine(RESIDUAL, [RESIDUAL, ONE, 1], [image, length, -1]);
  }
}
