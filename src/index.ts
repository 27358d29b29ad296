export type { BackendName } from './backends/backend.js';
export { BackendError, InputError, type BackendErrorCode } from './errors.js';
export { createModel, type ModelArrays, type ModelSettings } from './model/create.js';
export { createFormulaModel, type Formula, type FormulaModel, type FormulaTable } from './model/formula.js';
export { toStoredModel } from './solver/formula.js';
export type { Model } from './model/model.js';
export type { Method, Progress, RunOptions, SolveOptions } from './solver/options.js';
export type { Result, StateResult, Status } from './solver/result.js';
export { prepare, solve, type PreparedModel } from './solver/solve.js';
export * from './model/builders/index.js';
export { findWeights, type FindWeightsOptions, type FoundWeights } from './solver/criteria/weights.js';
export type {
  CountableModel,
  CountableOptions,
  CountableResult,
  CountableStep,
} from './solver/countable/model.js';
export { solveCountable } from './solver/countable/solve.js';
export { concaveMaximizer } from './solver/decisions/concave.js';
export { solveOnGrid, type GridSolveOptions } from './solver/decisions/grid.js';
export { solveWithMaximizer } from './solver/decisions/maximizer.js';
export type { Choice, Maximizer, MaximizerModel, MaximizerOptions } from './solver/decisions/model.js';
export {
  actionValues,
  compareActions,
  type ActionComparison,
  type ActionValues,
} from './solver/policy/action-values.js';
export { comparePolicy, type PolicyChange, type PolicyComparison } from './solver/policy/compare.js';
export { occupancy } from './solver/occupancy/index.js';
export type { Occupancy, OccupancyOptions } from './solver/occupancy/options.js';
export type { Policy } from './solver/policy/choices.js';
export { evaluatePolicy } from './solver/policy/evaluate.js';
export {
  checkProperties,
  type PropertyOptions,
  type PropertyReport,
  type PropertyResult,
} from './properties/index.js';
