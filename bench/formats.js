// Measures how fast each format is read, and the peak memory beside the size of the finished model.
// Every reading runs in a process of its own, so that its peak is its own.
import { createReadStream, statSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readModel, writeModel } from 'wessels/formats';
import { randomModel } from 'wessels/models';
import { inChild, peakBytes } from './process.js';

const [ACTIONS, SUCCESSORS] = [4, 5];
const READ_SIZE = 2 ** 20;

function* prismLines({ stateCount, stateOffsets, rowOffsets, targets, probabilities }) {
  let text = `${stateCount} ${rowOffsets.length - 1} ${targets.length}\n`;
  for (let state = 0; state < stateCount; state++) {
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
        text += `${state} ${row - stateOffsets[state]} ${targets[t]} ${probabilities[t]}\n`;
      }
    }
    if (text.length < READ_SIZE) continue;
    yield text;
    text = '';
  }
  yield text;
}

/** What no reader can avoid: taking in the file's bytes, and writing to as much new memory as the model has. */
async function floorSeconds(file, modelBytes) {
  const started = performance.now();
  let bytes = 0;
  for await (const chunk of file.stream()) bytes += chunk.length;
  if (bytes !== file.size) throw new Error(`${file.name} changed while it was measured.`);
  new Uint8Array(modelBytes).fill(1);
  return (performance.now() - started) / 1e3;
}

export async function measureOne({ path }) {
  const { size } = statSync(path);
  const file = { name: path, size, stream: () => createReadStream(path, { highWaterMark: READ_SIZE }) };
  const [started, usedBefore] = [performance.now(), process.cpuUsage()];
  const model = await readModel(file, { needsReward: false });
  const seconds = (performance.now() - started) / 1e3;
  const { user, system } = process.cpuUsage(usedBefore);
  const arrays = Object.values(model).filter(ArrayBuffer.isView);
  const modelBytes = arrays.reduce((sum, array) => sum + array.byteLength, 0);
  return {
    transitions: model.targets.length,
    fileBytes: size,
    seconds,
    cpuSeconds: (user + system) / 1e6,
    transitionsPerSecond: model.targets.length / seconds,
    modelBytes,
    peakOverModel: peakBytes() / modelBytes,
    timeOverFloor: seconds / (await floorSeconds(file, modelBytes)),
  };
}

/**
 * One record for each format. The model is random, with full-precision numbers, the slowest kind to parse.
 * The peak is that of the whole process, Node itself included.
 */
export async function measureFormats({ transitions = 20e6, formats = ['umb', 'tra', 'drn', 'csv'] } = {}) {
  const states = Math.ceil(transitions / (ACTIONS * SUCCESSORS));
  const model = randomModel({ states, actions: ACTIONS, successors: SUCCESSORS });
  const folder = await mkdtemp(join(tmpdir(), 'wessels-bench-'));
  const records = [];
  try {
    for (const format of formats) {
      const path = join(folder, `model.${format}`);
      await writeFile(path, format === 'tra' ? prismLines(model) : (await writeModel(model, format)).stream);
      records.push({ format, ...inChild('formats.js', 'measureOne', { path }) });
      await rm(path);
    }
  } finally {
    await rm(folder, { recursive: true });
  }
  return records;
}
