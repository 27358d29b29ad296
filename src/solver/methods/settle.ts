import type { Settling } from '../../backends/multilevel.js';
import type { Stage } from '../../backends/steering/program.js';
import { ROOM, type Iterate } from './iterate.js';

/** A move counts from this share of the greatest that the last sweep made. Smaller ones are mostly slow loops. */
const LEAST_MOVE = 1 / 256;
/** Where the policy flows, all is still within this many sweeps' worth. Where it diffuses, no number is enough. */
const MOST_SETTLING = 24;
/** The sweeps' worth between two looks at the limits. */
const SLICE = 4;

/**
 * Gauss-Seidel where values still move, from y to y, from the stage `settle`. It goes on to `then`, or at once to
 * `otherwise` where the model does not allow it. Then, and where it takes too long, it clears `maySettle`.
 */
export function settleStages(iterate: Iterate, settling: Settling, then: string, otherwise: string): Stage[] {
  const { memory } = iterate;
  const add = (name: string, sweeps: number): unknown => memory.set(name, iterate.get(name) + sweeps);
  return [
    {
      name: 'settle',
      cost: 0,
      async prepare() {
        const size = Math.max(iterate.get('changeMax'), -iterate.get('changeMin'));
        memory.set('maySettle', Number(await settling.begin(iterate.x, iterate.y, LEAST_MOVE * size)));
      },
      rule: `settled = 0; next = maySettle ? settleOn : ${otherwise};`,
    },
    {
      name: 'settleOn',
      cost: 0,
      async prepare() {
        const room = iterate.get('limit') - iterate.get('spent') - 1;
        const { sweeps, isOver } = await settling.advance(Math.min(SLICE, room));
        for (const name of ['spent', 'settled']) add(name, sweeps);
        memory.set('isStill', Number(isOver));
      },
      rule: `
        maySettle = settled < ${MOST_SETTLING};
        if (isStill || !maySettle || ${ROOM} < 2) next = settleEnd;`,
    },
    { name: 'settleEnd', cost: 0, work: () => iterate.copy(iterate.y, iterate.x), rule: `next = ${then};` },
  ];
}
