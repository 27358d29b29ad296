export type { ModelFile } from './io/source.js';
export type { ReadOptions } from './options.js';
export { readPolicy } from './output/read-policy.js';
export { writeResult, type ResultFormat } from './output/result.js';
export { readModel } from './read.js';
export { findSiblings } from './siblings.js';
export { convertModel, writeModel, type ModelFormat, type WrittenModel } from './write.js';
