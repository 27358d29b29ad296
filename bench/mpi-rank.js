// One rank of the benchmark: node mpi-rank.js JSON. The middle rank prints the times of some solves, and what it gave MPI.
import koffi from 'koffi';
import { openRanks } from 'wessels/mpi';
import { makeModel, TOLERANCE } from './models.js';

const { model: shape, options, repeats = 1, counts } = JSON.parse(process.argv[2]);
const sent = { messages: 0, bytes: 0, reductions: 0 };

/** Counts at the door of the MPI library, so that nothing in the solver is taken on trust. */
function countCalls() {
  const { load } = koffi;
  const planned = new Map();
  const watchers = {
    MPI_Send_init: (_data, bytes, ...rest) =>
      planned.set(rest.at(-1).buffer, [...(planned.get(rest.at(-1).buffer) ?? []), bytes]),
    MPI_Startall(_count, { buffer }) {
      for (const bytes of planned.get(buffer) ?? [])
        [sent.messages, sent.bytes] = [sent.messages + 1, sent.bytes + bytes];
    },
    MPI_Allgather: () => sent.reductions++,
    MPI_Iallgather: () => sent.reductions++,
  };
  koffi.load = (...given) => {
    const library = load(...given);
    const func = (name, ...signature) => {
      const call = library.func(name, ...signature);
      return (...values) => (watchers[name]?.(...values), call(...values));
    };
    return { func, symbol: (name) => library.symbol(name) };
  };
}

if (counts) countCalls();
const ranks = await openRanks();
// Each rank has the whole model here, and serves its ranges from it. Memory is measured with the command.
const { stateCount, stateOffsets, rowOffsets, targets, probabilities, rewards, discount, minimize } =
  makeModel(shape);
function rows(first, last) {
  const [row, endRow] = [stateOffsets[first], stateOffsets[last]];
  const [from, to] = [rowOffsets[row], rowOffsets[endRow]];
  return {
    stateOffsets: stateOffsets.subarray(first, last + 1).map((offset) => offset - row),
    rowOffsets: rowOffsets.subarray(row, endRow + 1).map((offset) => offset - from),
    targets: targets.subarray(from, to),
    probabilities: probabilities.subarray(from, to),
    rewards: rewards.subarray(row, endRow),
  };
}

const solves = [];
for (let n = 0; n < repeats; n++) {
  let before;
  const onProgress = counts ? () => (before ??= { ...sent }) : undefined;
  const settings = { tolerance: TOLERANCE, backend: 'cpu', threads: 1, onProgress, ...options };
  const { status, elapsedMs, sweeps } = await ranks.solve({ stateCount, discount, minimize, rows }, settings);
  const traffic =
    before && Object.fromEntries(Object.keys(sent).map((key) => [key, sent[key] - before[key]]));
  solves.push({ status, seconds: elapsedMs / 1000, sweeps, ...traffic });
}
if (ranks.rank === Math.floor(ranks.size / 2)) console.log(JSON.stringify(solves));
await ranks.close();
