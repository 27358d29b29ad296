import { solveCountable, type CountableModel, type CountableOptions } from 'wessels';
import { counted } from '../../src/presentation/numbers.js';
import { questionText } from '../../src/presentation/words.js';
import { solvedAs, type Solved } from './solved.js';

const ARRIVAL = 0.3;
const SERVERS = { slow: { rate: 0.25, cost: 0 }, fast: { rate: 0.6, cost: 8 } };
type Speed = keyof typeof SERVERS;
const SPEEDS = Object.keys(SERVERS) as Speed[];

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

/** Only the lengths that were asked for are shown: the tolerance is theirs, and the bounds open up beyond them. */
export async function solveQueue(longest: number, options: CountableOptions): Promise<Solved> {
  const states = Array.from({ length: longest + 1 }, (_, length) => length);
  const { explored, ...findings } = await solveCountable({ ...QUEUE, states }, options);
  const reach = `These bounds are for the endless queue. Proving them took ${counted(explored.length, 'length')} of it.`;
  const model = {
    stateCount: states.length,
    stateOffsets: Uint32Array.from({ length: states.length + 1 }, (_, state) => state * SPEEDS.length),
    actions: states.flatMap(() => SPEEDS),
    variables: { length: states },
    minimize: QUEUE.minimize,
  };
  return solvedAs(model, { ...findings, notices: [...findings.notices, reach] }, questionText(QUEUE, {}));
}
