import { solveCountable, type CountableModel, type CountableOptions } from 'wessels';
import type { Solved } from './problems.js';

const ARRIVAL = 0.3;
const SERVERS = { slow: { rate: 0.25, cost: 0 }, fast: { rate: 0.6, cost: 8 } };
type Speed = keyof typeof SERVERS;
const SPEEDS = Object.keys(SERVERS) as Speed[];
/** About one for each pixel of the chart. */
const MOST_POINTS = 1000;

/** The model of examples/queue.js, which explains its weights. */
const QUEUE: Omit<CountableModel<number, Speed>, 'states'> = {
  actions: () => SPEEDS,
  step(length, speed) {
    const service = length > 0 ? SERVERS[speed].rate : 0;
    return {
      reward: length + SERVERS[speed].cost,
      next: [
        [length + 1, ARRIVAL],
        [length - 1, service],
        [length, 1 - ARRIVAL - service],
      ],
    };
  },
  discount: 0.99,
  minimize: true,
  weight: (length) => 1 / (length + 100),
  rho: 0.993,
  rewardBound: 1,
};

export async function solveQueue(longest: number, options: CountableOptions): Promise<Solved> {
  const states = Array.from({ length: longest + 1 }, (_, length) => length);
  const result = await solveCountable({ ...QUEUE, states }, options);
  const stride = Math.ceil(result.explored.length / MOST_POINTS);
  const charted = result.explored.toSorted((a, b) => a - b).filter((_, index) => index % stride === 0);
  const { explored: _explored, ...asked } = result;
  return {
    result: asked,
    names: {
      stateCount: states.length,
      stateOffsets: Uint32Array.from({ length: states.length + 1 }, (_, state) => state * SPEEDS.length),
      actions: states.flatMap(() => SPEEDS),
    },
    lines: charted.map((length) => {
      const { action, ...bounds } = result.at(length);
      return { ...bounds, state: String(length), action: action ?? '' };
    }),
  };
}
