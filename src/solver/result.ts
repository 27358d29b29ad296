import type { BackendName } from '../backends/backend.js';
import type { Name } from '../model/model.js';

/** Why a solve ended. The bounds hold in every case. Later releases may add to these. */
export type Status =
  'converged' | 'precision-limit' | 'sweep-limit' | 'time-limit' | 'state-limit' | 'aborted';

/** One state of a result. */
export interface StateResult<Action = Name> {
  /** The midpoint of the bounds. */
  value: number;
  /** A proved lower bound. */
  lower: number;
  /** A proved upper bound. */
  upper: number;
  /** The policy's action, or undefined where the state has none. */
  action: Action | undefined;
}

/**
 * How many states got their bounds by each means. Only `backend` is iteration; the others run on the host.
 * States that a limit or a focus left out count nowhere.
 */
export interface SolvedBy {
  /** By graph search alone, and so exactly. */
  graph: number;
  /** From the states that follow, one step at a time. */
  step: number;
  /** By elimination in f64. */
  elimination: number;
  /** By elimination in integers of as many bits as it took. */
  exact: number;
  /** By iteration on the backend. */
  backend: number;
}

/** A policy with proved bounds: lower ≤ V(policy) ≤ V ≤ upper in every state, mirrored when minimising. */
export interface Result<State = Name, Action = Name> {
  /** `converged` only when every state meets a tolerance. */
  status: Status;
  /** What the values are: the total reward, discounted or not, or the criterion of that name. */
  criterion: 'total' | 'reach' | 'until' | 'average' | 'horizon';
  /** The midpoint of the bounds; the best estimate where a bound is infinite. Never NaN. */
  values: Float64Array;
  /** A proved lower bound for each state. */
  lower: Float64Array;
  /** A proved upper bound for each state. */
  upper: Float64Array;
  /** For each state an index among its own actions, or −1 where it has none. */
  policy: Int32Array;
  /** The backend that finished the solve. */
  backend: BackendName;
  /** Why that backend, in words. */
  backendReason: string;
  /** Its hardware, in words. */
  adapter: string;
  /** What ran where. */
  solvedBy?: SolvedBy;
  /** The work done, in passes over the whole model. A pass over a policy's rows counts by its share. */
  sweeps: number;
  /** The wall-clock time of the solve, in milliseconds. */
  elapsedMs: number;
  /** What was adjusted or assumed, in sentences. The model's own notices come first. */
  notices: string[];
  /** The paper's ρ under the model's weights, rounded up. Present when it is below 1 and was used. */
  rho?: number;
  /** The paper's ρ*, rounded down. Present with `rho`. */
  rhoStar?: number;
  /** The paper's M: the largest μ·|reward|. Present with `rho`. */
  rewardBound?: number;
  /** With `average`: the relative values that go with the gain. They carry no bounds. */
  relativeValues?: Float64Array;
  /** With `stagePolicies`: the policy of each stage, the first decision first. */
  stagePolicies?: Int32Array[];
  /** The bounds and action of a state, by the model's own names. */
  at(state: State): StateResult<Action>;
  /** The action of a state, by the model's own names; undefined where it has none. */
  policyAt(state: State): Action | undefined;
}
