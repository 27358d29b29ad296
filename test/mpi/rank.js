// One rank of a test: node rank.js DIST FOLDER solves the tasks in FOLDER/tasks, and writes what came of each.
// A task is { arrays | formula, options, format?, fault?: { rank, kind } }.
import { readFileSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';

const [dist, folder] = process.argv.slice(2);
const { openRanks } = await import(`${dist}/mpi.js`);
const ranks = await openRanks();

/** The arrays of a whole model, served by range. */
function byRange(arrays, asked) {
  const { stateOffsets, rowOffsets, discount, minimize, fading } = arrays;
  const rows = (first, last) => {
    asked.push([first, last]);
    const [row, endRow] = [stateOffsets[first], stateOffsets[last]];
    const cut = (names, from, to) => names.map((name) => [name, arrays[name]?.slice(from, to)]);
    return {
      stateOffsets: stateOffsets.slice(first, last + 1).map((offset) => offset - row),
      rowOffsets: rowOffsets.slice(row, endRow + 1).map((offset) => offset - rowOffsets[row]),
      ...Object.fromEntries([
        ...cut(['weights'], first, last),
        ...cut(['rewards', 'actions'], row, endRow),
        ...cut(
          ['targets', 'probabilities', 'transitionRewards', 'transitionDiscounts'],
          rowOffsets[row],
          rowOffsets[endRow],
        ),
      ]),
    };
  };
  return { stateCount: stateOffsets.length - 1, discount, minimize, fading, rows };
}

function fail() {
  throw new RangeError('injected');
}

/** Each changes one rank's model or options. */
const FAULTS = {
  rows: (model) => (model.rows = fail),
  progress: (_, options) => (options.onProgress = ({ sweeps }) => sweeps > 3 && fail()),
  save: (_, options) => (options.checkpoint.save = fail),
  tolerance: (_, options) => (options.tolerance = 0.5),
  discount: (model) => (model.discount /= 2),
  adapter: (_, options) => (options.adapter = 'no such card'),
  async device(_, options) {
    const { GPUDevice } = (await import('webgpu')).globals;
    const { createCommandEncoder } = GPUDevice.prototype;
    options.onProgress = ({ sweeps }) => {
      if (sweeps < 3) return;
      GPUDevice.prototype.createCommandEncoder = function (...given) {
        GPUDevice.prototype.createCommandEncoder = createCommandEncoder;
        this.destroy();
        return createCommandEncoder.apply(this, given);
      };
    };
  },
  abort(_, options) {
    const controller = new AbortController();
    options.signal = controller.signal;
    options.onProgress = ({ sweeps }) => sweeps > 3 && controller.abort();
  },
};

async function perform({ arrays, formula, options: given, format, fault }) {
  const [asked, saves] = [[], []];
  const model = formula ?? byRange(arrays, asked);
  const options = { ...given };
  for (const name of ['start', 'terminalValues'])
    if (given[name]) options[name] = (first, last) => given[name].slice(first, last);
  if (given.checkpoint) options.checkpoint = { ...given.checkpoint, save: (...saved) => saves.push(saved) };
  const kind = fault?.rank === ranks.rank ? fault.kind : undefined;
  await FAULTS[kind]?.(model, options);
  const result = await ranks.solve(model, options);
  let bytes;
  if (format)
    await ranks.writeResult(
      result,
      format,
      kind === 'write' ? fail : async (stream) => (bytes = await buffer(stream)),
    );
  return { result, asked, saves, bytes };
}

const outcomes = [];
for (const task of deserialize(readFileSync(`${folder}/tasks`)))
  outcomes.push(await perform(task).catch(({ name, message, code }) => ({ error: { name, message, code } })));
writeFileSync(`${folder}/rank-${ranks.rank}`, serialize(outcomes));
await ranks.close();
