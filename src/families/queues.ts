import { checkKeys } from '../check.js';
import { checkCount } from '../model/builders/capacity.js';
import { checkSettings } from '../model/create.js';
import type { Model } from '../model/model.js';
import { buildFamily, type FamilyRows, type RowSink } from './row-writer.js';

/** The size of a network of four queues. */
export interface QueuesOptions {
  /** Each queue holds 0 to side − 1 jobs. Default 32, which makes 1,048,576 states. */
  side?: number;
  /** Default 0.999. */
  discount?: number;
}

/** Chances are in percent, so that the chance of no event has no cancellation error. */
const ARRIVAL = 8;
const SERVICE = [12, 12, 28, 28];
const ACTIONS = 4;
const EVENTS = 5;

/**
 * Two lines of two queues that cross at two servers, with the fewest jobs waiting. Jobs arrive at queues 0 and 2, each
 * with 0.08, go on to queues 1 and 3, and leave. Bit 0 of the action has the first server work on queue 3 and not 0;
 * bit 1 has the second work on queue 2 and not 1. Queues 0 and 1 end a job with 0.12, the others with 0.28. A full
 * queue blocks. A step has at most one event, and costs the number of jobs. Queue k is digit k of the state in base `side`.
 */
export function queuesModel(options: QueuesOptions = {}): Model<number, number> {
  return buildFamily(queuesRows(options));
}

export function queuesRows(options: QueuesOptions = {}): FamilyRows {
  checkKeys(options, ['side', 'discount'], 'queuesModel');
  const { side = 32, discount = 0.999 } = options;
  checkCount('side', side);
  checkSettings({ discount });
  const places = [1, side, side ** 2, side ** 3];
  function write(first: number, last: number, out: RowSink): void {
    const jobs = new Float64Array(places.length);
    const arrive = (state: number, queue: number): number => {
      if (jobs[queue] === side - 1) return 0;
      out.add(state + places[queue], ARRIVAL / 100);
      return ARRIVAL;
    };
    const serve = (state: number, queue: number): number => {
      const goesOn = queue % 2 === 0;
      if (jobs[queue] === 0 || (goesOn && jobs[queue + 1] === side - 1)) return 0;
      out.add(state - places[queue] + (goesOn ? places[queue + 1] : 0), SERVICE[queue] / 100);
      return SERVICE[queue];
    };
    for (let state = first; state < last; state++) {
      let cost = 0;
      for (let queue = 0; queue < places.length; queue++)
        cost += jobs[queue] = Math.floor(state / places[queue]) % side;
      for (let action = 0; action < ACTIONS; action++) {
        const served = serve(state, action & 1 ? 3 : 0) + serve(state, action & 2 ? 2 : 1);
        const moved = served + arrive(state, 0) + arrive(state, 2);
        out.add(state, (100 - moved) / 100);
        out.endRow(cost);
      }
    }
  }
  const settings = { discount, minimize: true };
  return {
    stateCount: side ** 4,
    actionCount: ACTIONS,
    successors: EVENTS,
    settings,
    digits: { names: () => places.map((_, queue) => `queue${queue}`), base: side },
    write,
  };
}
