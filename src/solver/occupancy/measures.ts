// Both measures come down to counting visits in chains that end.
import { above, below, UNIT } from '../../rounding.js';
import { anchorsOf } from './anchors.js';
import { reachedFrom, subchain, type PolicyChain } from './chain.js';
import { closedClasses, membersOf, type Classes } from './classes.js';
import { Enclosure, timesDown, timesUp } from './enclosure.js';
import type { CountVisits } from './visits.js';

// Each error widens the bounds on two sides. A share is a class's chance times a quotient of two counts.
const [VISITS_SHARE, CHANCE_SHARE, CYCLE_SHARE] = [2 / 5, 1 / 16, 1 / 5];

/** The states that are reached, in their closed classes or on the way to them. */
interface Parts {
  classes: Classes;
  passing: Uint32Array;
  closed: Uint32Array;
  reached: number;
}

function partsOf(chain: PolicyChain, start: Float64Array): Parts {
  const reached = reachedFrom(chain, start);
  const classes = closedClasses(chain, reached);
  const all = new Uint32Array(chain.size).map((_, state) => state);
  const passing = all.filter((state) => reached[state] && classes.of[state] < 0);
  const closed = all.filter((state) => classes.of[state] >= 0);
  return { classes, passing, closed, reached: passing.length + closed.length };
}

/** The index of each state among the members, or −1. */
function placesOf(size: number, members: Uint32Array): Int32Array {
  const places = new Int32Array(size).fill(-1);
  for (let n = 0; n < members.length; n++) places[members[n]] = n;
  return places;
}

const picked = (numbers: Float64Array, members: Uint32Array) =>
  new Float64Array(members.length).map((_, n) => numbers[members[n]]);

/** The expected visits, which are endless in a closed class. */
export async function visitsOf(
  chain: PolicyChain,
  start: Float64Array,
  count: CountVisits,
): Promise<Enclosure> {
  const { passing, closed, reached } = partsOf(chain, start);
  const visits = new Enclosure(chain.size);
  for (const state of closed) visits.low[state] = visits.high[state] = Infinity;
  if (!passing.length) return visits;
  const part = passing.length < chain.size ? subchain(chain, passing, placesOf(chain.size, passing)) : chain;
  const holds = picked(chain.holds, passing);
  const estimate = await count(part, picked(start, passing), {
    worthAt: () => holds,
    reached,
    share: VISITS_SHARE,
  });
  passing.forEach((state, n) => {
    visits.set(state, estimate, n);
    visits.scaleBy(state, holds[n], chain.errors[state]);
  });
  return visits;
}

/** The chance that the process settles in each closed class. */
async function chancesOf(
  chain: PolicyChain,
  start: Float64Array,
  count: CountVisits,
  parts: Parts,
): Promise<Enclosure> {
  const { classes, passing, closed, reached } = parts;
  const chances = new Enclosure(classes.count);
  if (classes.count === 1 && passing.every((state) => !chain.exits[state])) {
    chances.low[0] = chances.high[0] = 1;
    return chances;
  }
  const places = placesOf(chain.size, passing);
  const entering = new Float64Array(passing.length + classes.count);
  entering.set(picked(start, passing));
  for (const state of closed) entering[(places[state] = passing.length + classes.of[state])] += start[state];
  const worth = new Float64Array(entering.length).fill(1, passing.length);
  const estimate = await count(subchain(chain, passing, places, classes.count), entering, {
    worthAt: () => worth,
    reached,
    share: CHANCE_SHARE,
  });
  const sumError = 2 * UNIT * closed.filter((state) => start[state]).length;
  for (let index = 0; index < classes.count; index++) {
    chances.set(index, estimate, passing.length + index);
    chances.scaleBy(index, 1, sumError);
  }
  return chances;
}

/** How long a state's step lasts, and the relative error of that. */
interface Clock {
  duration(state: number): number;
  error: number;
}

/** The long-run shares of time: within a class, those of the time between two visits to its anchor. */
export async function sharesOf(
  chain: PolicyChain,
  start: Float64Array,
  count: CountVisits,
  clock: Clock,
): Promise<Enclosure> {
  const parts = partsOf(chain, start);
  const { classes, reached } = parts;
  const shares = new Enclosure(chain.size);
  if (!classes.count) return shares;
  const chances = await chancesOf(chain, start, count, parts);
  const members = membersOf(classes);
  const moving = parts.closed.filter((state) => members[classes.of[state]].length > 1);
  if (moving.length) {
    const places = placesOf(chain.size, moving);
    const leaving = new Float64Array(moving.length);
    for (const anchor of anchorsOf(chain, classes)) {
      if (places[anchor] >= 0) leaving[places[anchor]] = 1;
      places[anchor] = -1;
    }
    const times = picked(chain.holds, moving).map((hold, n) => hold * clock.duration(moving[n]));
    const worthAt = (visits: Float64Array) => {
      const cycles = new Float64Array(classes.count);
      for (let n = 0; n < moving.length; n++) cycles[classes.of[moving[n]]] += visits[n] * times[n];
      return times.map(
        (time, n) => (chances.high[classes.of[moving[n]]] * time) / cycles[classes.of[moving[n]]],
      );
    };
    const estimate = await count(subchain(chain, moving, places), leaving, {
      worthAt,
      reached,
      share: CYCLE_SHARE,
    });
    moving.forEach((state, n) => {
      shares.set(state, estimate, n);
      shares.scaleBy(state, chain.holds[state], chain.errors[state]);
      if (clock.error) shares.scaleBy(state, clock.duration(state), clock.error);
    });
  }
  members.forEach((states, index) => {
    if (states.length === 1) shares.low[states[0]] = shares.high[states[0]] = 1;
    const [shortest, longest] = states.length === 1 ? [1, 1] : shares.total(states);
    const least = timesDown(chances.lower(index), below(1 / longest));
    const most = timesUp(Math.min(1, chances.upper(index)), above(1 / shortest));
    for (const state of states) shares.scale(state, least, most);
  });
  return shares;
}
