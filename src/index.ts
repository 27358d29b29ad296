export type { BackendName } from './backends/backend.js';
export { BackendError, InputError, type BackendErrorCode } from './errors.js';
export { createModel, type ModelArrays, type ModelSettings } from './model/create.js';
export type { Model } from './model/model.js';
export type { Method, Progress, RunOptions, SolveOptions } from './solver/options.js';
export type { Result, StateResult, Status } from './solver/result.js';
export { prepare, solve, type PreparedModel } from './solver/solve.js';
export * from './model/builders/index.js';
export { findWeights, type FindWeightsOptions, type FoundWeights } from './solver/criteria/weights.js';
