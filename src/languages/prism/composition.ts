import { show } from '../../check.js';
import { joined } from '../form/expression.js';
import type { Port, Synchronisation } from '../form/types.js';
import type { Budget } from '../limits.js';
import { SourceError, type Place } from '../place.js';
import type { FileSyntax, Process } from './syntax.js';

/** For each action of a process, the ways in which its modules can take it. The silent action is ''. */
type Offers = Map<string, Port[][]>;

export interface Module {
  readonly ports: ReadonlyMap<string, Port>;
  readonly place: Place;
}

function offer(offers: Offers, action: string, ways: Port[][]): void {
  offers.set(action, (offers.get(action) ?? []).concat(ways));
}

function parallel(
  left: Offers,
  right: Offers,
  listed: string[] | undefined,
  budget: Budget,
  place: Place,
): Offers {
  const shared = new Set(listed ?? [...left.keys()].filter((action) => action && right.has(action)));
  const offers: Offers = new Map();
  for (const [action, ways] of [...left, ...right]) {
    budget.spend(place, ways.length);
    offer(offers, action, shared.has(action) ? [] : ways);
  }
  for (const action of shared) {
    for (const a of left.get(action) ?? []) {
      for (const b of right.get(action) ?? []) {
        budget.spend(place, a.length + b.length);
        offers.get(action)!.push([...a, ...b]);
      }
    }
  }
  return offers;
}

const offersOf = ({ ports }: Module): Offers =>
  new Map([...ports].map(([action, port]) => [action, [[port]]]));

function composed(
  modules: ReadonlyMap<string, Module>,
  systems: FileSyntax['systems'],
  budget: Budget,
): Offers {
  const unused = new Map(modules);
  function visit(process: Process): Offers {
    const { place } = process;
    budget.enter(place);
    try {
      if (process.kind === 'parallel') {
        return parallel(visit(process.left), visit(process.right), process.actions, budget, place);
      }
      if (process.kind === 'rename') {
        const [offers, renaming]: [Offers, Map<string, string>] = [new Map(), new Map(process.renaming)];
        for (const [action, ways] of visit(process.inner))
          offer(offers, renaming.get(action) ?? action, ways);
        return offers;
      }
      const { kind, text } = process;
      const found = kind === 'module' ? unused.get(text) : systems.find(({ name }) => name === text);
      if (found && 'process' in found) return visit(found.process);
      if (found && unused.delete(text)) return offersOf(found);
      throw new SourceError(
        place,
        modules.has(text) ? `${text} stands twice in the system` : `there is no ${kind} ${show(text)}`,
      );
    } finally {
      budget.leave();
    }
  }
  const { process } = systems.find(({ name }) => name === undefined) ?? systems[0];
  const offers = visit(process);
  for (const [name, { place }] of unused)
    throw new SourceError(place, `the system leaves out the module ${name}`);
  return offers;
}

/** Without a system block, each action is taken by all the modules that have it. */
export function compose(
  modules: ReadonlyMap<string, Module>,
  systems: FileSyntax['systems'],
  budget: Budget,
): Synchronisation[] {
  const list = [...modules.values()];
  const offers = systems.length
    ? composed(modules, systems, budget)
    : joined(list.map(offersOf), (a, b) => parallel(a, b, undefined, budget, list[0].place));
  return [...offers].flatMap(([action, ways]) => ways.map((ports) => ({ action, ports })));
}
