import { ONE, type Scalar, type Vector } from '../../backends/backend.js';
import { countable, FREE_SCALAR, FREE_VECTOR, type Iterate } from './iterate.js';

const [RESIDUAL, SHADOW, P, V, T, Z] = [0, 1, 2, 3, 4, 5].map((n) => FREE_VECTOR + n);
const [RHO, SIGMA, ALPHA, OMEGA, BETA, BETA_OMEGA, TOP, BOTTOM] = [0, 1, 2, 3, 4, 5, 6, 7].map(
  (n) => FREE_SCALAR + n,
);

/** A linear map near the inverse of I − P_f. Its functions only queue operations, like a stage's `work`. */
export interface Preconditioner {
  /** What `apply` costs, in `multiply` calls. */
  readonly cost: number;
  /** Follows each `fixPolicy`. */
  setUp?(): void;
  apply(from: Vector, to: Vector): void;
}

/**
 * Van der Vorst's BiCGSTAB, preconditioned on the right, on (I − P_f + damping·I)·d = L_f x − x. It adds d to the
 * iterate's x and leaves y alone. Its scalars stay in the backend's registers, and every iteration is the same
 * operations, so iterations can be queued without a read.
 */
export class Bicgstab {
  /** The vector that holds that system's residual. */
  readonly residual: Vector = RESIDUAL;
  /** The sweeps that one iteration costs. */
  readonly cost: number;

  /** If it `isDamped`, the memory holds `damping`. */
  constructor(
    private readonly iterate: Iterate,
    private readonly preconditioner: Preconditioner,
    private readonly isDamped: boolean,
  ) {
    this.cost = countable(2 * iterate.policyShare * (1 + preconditioner.cost));
  }

  /** Needs y = r_f + P_f·x. */
  start(): void {
    const { search, x, y } = this.iterate;
    search.fixPolicy();
    this.preconditioner.setUp?.();
    search.combine(RESIDUAL, [y, ONE, 1], [x, ONE, -1]);
    this.iterate.copy(SHADOW, RESIDUAL);
    // The first direction is then the residual, whatever the registers hold.
    search.combine(P);
    search.combine(V);
    search.dot(RHO, SHADOW, RESIDUAL);
  }

  advance(): void {
    const { search } = this.iterate;
    search.combine(P, [RESIDUAL, ONE, 1], [P, BETA, 1], [V, BETA_OMEGA, -1]);
    this.apply(P, V);
    search.dot(SIGMA, SHADOW, V);
    search.ratio(ALPHA, RHO, ONE, SIGMA, ONE);
    this.move(ALPHA, V);

    this.apply(RESIDUAL, T);
    search.dot(TOP, T, RESIDUAL);
    search.dot(BOTTOM, T, T);
    search.ratio(OMEGA, TOP, ONE, BOTTOM, ONE);
    this.move(OMEGA, T);

    search.dot(RHO, SHADOW, RESIDUAL);
    // β = (ρ/ρ′)·(α/ω), where α = ρ′/σ.
    search.ratio(BETA, RHO, ONE, SIGMA, OMEGA);
    search.ratio(BETA_OMEGA, BETA, OMEGA, ONE, ONE);
  }

  /** Leaves the preconditioned `from` in Z, and Z's product with the system's matrix in `image`. */
  private apply(from: Vector, image: Vector): void {
    const { search } = this.iterate;
    this.preconditioner.apply(from, Z);
    search.multiply(Z, image);
    if (this.isDamped) search.combine(image, [image, ONE, 1], this.iterate.scaled(Z, 'damping'));
  }

  private move(length: Scalar, image: Vector): void {
    const { search, x } = this.iterate;
    search.combine(x, [x, ONE, 1], [Z, length, 1]);
    search.combine(RESIDUAL, [RESIDUAL, ONE, 1], [image, length, -1]);
  }
}
