// A model's arrays as files in a folder, so that every process and every peer is given the very same ones.
import {
  mkdtempSync,
  openSync,
  closeSync,
  readFileSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const TYPES = {
  stateOffsets: Uint32Array,
  rowOffsets: Uint32Array,
  targets: Uint32Array,
  probabilities: Float64Array,
  rewards: Float64Array,
};

const PAGE_BYTES = 4096;

/** The reference values are within half of this share of the tolerance. */
const REFERENCE_SHARE = 0.01;

/** Writes the model that `spec` names, and with `reference` its tightly proved values too. */
export async function writeArrays({ folder, reference, ...spec }) {
  const { criterionOf, makeModel, TOLERANCE } = await import('./models.js');
  const model = makeModel(spec);
  for (const name of Object.keys(TYPES)) writeFileSync(join(folder, name), model[name]);
  const question = { tolerance: TOLERANCE, ...criterionOf(spec.name) };
  const { discount, minimize } = model;
  writeFileSync(join(folder, 'settings.json'), JSON.stringify({ discount, minimize, question }));
  if (reference) {
    const { solve } = await import('wessels');
    const { status, values } = await solve(model, { backend: 'cpu', tolerance: REFERENCE_SHARE * TOLERANCE });
    if (status !== 'converged') throw new Error(`The reference solve of ${spec.name} ended as ${status}.`);
    writeFileSync(join(folder, 'reference'), values);
  }
  return model.stateCount;
}

/** Calls `use` with a folder that holds the model, and its number of states. */
export function withArrays(measure, spec, use) {
  const folder = mkdtempSync(join(tmpdir(), 'wessels-bench-'));
  try {
    return use(folder, measure('arrays.js', 'writeArrays', { ...spec, folder }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The arguments of `createModel` and of `solve`. */
export function readArrays(folder) {
  const { question, ...arrays } = JSON.parse(readFileSync(join(folder, 'settings.json'), 'utf8'));
  for (const [name, Type] of Object.entries(TYPES)) {
    const bytes = new Uint8Array(statSync(join(folder, name)).size);
    const file = openSync(join(folder, name));
    for (let done = 0; done < bytes.length;) done += readSync(file, bytes, done, bytes.length - done);
    closeSync(file);
    // On some virtual machines the first access to each page is slow. That belongs to loading, which no solver is timed on.
    for (let at = 0; at < bytes.length; at += PAGE_BYTES) bytes[at] |= 0;
    arrays[name] = new Type(bytes.buffer);
  }
  return { arrays, question };
}
