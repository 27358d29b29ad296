export { createModelBuilder, type BuilderOptions, type ModelBuilder } from './builder.js';
export type { ModelSize } from './capacity.js';
export { modelFromDense, type ModelMatrices } from './dense.js';
export type { Step } from './explorer.js';
export { modelFromFunctions, type ModelFunctions } from './functions.js';
export type { TransitionDetails } from './row-list.js';
export { modelFromTransitions, type ModelTransitions, type Transition } from './transitions.js';
