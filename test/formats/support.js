import { createReadStream, readFileSync, statSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import { readModel } from '../../src/formats/index.js';

/** A file in memory, delivered in chunks of `chunkSize` bytes. */
export function memoryFile(name, content, chunkSize = 2 ** 16) {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  return {
    name,
    size: bytes.length,
    async *stream() {
      for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
    },
  };
}

export function diskFile(path) {
  return { name: path, size: statSync(path).size, stream: () => createReadStream(path) };
}

export function sampleBytes(name) {
  return readFileSync(new URL(`../samples/${name}`, import.meta.url));
}

export function sampleText(name) {
  return sampleBytes(name).toString();
}

export function sample(name) {
  return memoryFile(name, sampleBytes(name));
}

export async function bytesOf(stream) {
  return Buffer.from(await new Response(stream).arrayBuffer());
}

/** A model as `{ state: { action: [reward, { next: probability }] } }`, with repeated successors added up. */
export function describeModel({ stateCount, stateOffsets, rowOffsets, targets, probabilities, ...model }) {
  const nameOf = (state) => model.states?.[state] ?? state;
  const rowOf = (row) => {
    const next = new Map();
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      const name = nameOf(targets[t]);
      if (probabilities[t]) next.set(name, (next.get(name) ?? 0) + probabilities[t]);
    }
    return [model.rewards[row] + 0, Object.fromEntries(next)];
  };
  const actionsOf = (state) =>
    Array.from({ length: stateOffsets[state + 1] - stateOffsets[state] }, (_, k) => {
      const row = stateOffsets[state] + k;
      return [model.actions?.[row] ?? k, rowOf(row)];
    });
  return Object.fromEntries(
    Array.from({ length: stateCount }, (_, state) => [nameOf(state), Object.fromEntries(actionsOf(state))]),
  );
}

/** Sets and variables as plain arrays. */
export function plain(record = {}) {
  return Object.fromEntries(Object.entries(record).map(([name, values]) => [name, Array.from(values)]));
}

/** The model of the samples, under the given names. */
export function machine([good, worn, broken] = [0, 1, 2], [run, repair] = ['run', 'repair']) {
  return {
    [good]: { [run]: [10, { [good]: 0.75, [worn]: 0.25 }], [repair]: [-2.5, { [good]: 1 }] },
    [worn]: { [run]: [6, { [worn]: 0.5, [broken]: 0.5 }], [repair]: [-2.5, { [good]: 1 }] },
    [broken]: { [run]: [0, { [broken]: 1 }], [repair]: [-1250.5, { [good]: 0.875, [broken]: 0.125 }] },
  };
}

/** Reads files given as `{ name: content }`. */
export function readFiles(files, options) {
  return readModel(
    Object.entries(files).map(([name, content]) => memoryFile(name, content)),
    options,
  );
}

/** The message of the InputError with which a promise must fail. */
export async function refusalOf(promise) {
  const error = await promise.then(
    () => new Error('It was accepted.'),
    (reason) => reason,
  );
  if (!(error instanceof InputError)) throw error;
  return error.message;
}
