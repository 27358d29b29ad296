// How the ranks of one host share it.
import { readFileSync } from 'node:fs';
import { availableParallelism, hostname } from 'node:os';

/** Where a rank runs. */
export interface Seat {
  host: string;
  /** The cores that the launcher lets it use, by number. Empty where the system does not say. */
  cores: number[];
  /** How many of them it can keep busy, which a container may limit further. */
  parallelism: number;
}

function allowedCores(): number[] {
  if (process.platform !== 'linux') return [];
  const list = /^Cpus_allowed_list:\s*(\S+)/m.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  return (list?.split(',') ?? []).flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, n) => first + n);
  });
}

export function ownSeat(): Seat {
  return { host: hostname(), cores: allowedCores(), parallelism: availableParallelism() };
}

/** A rank's part of its host. */
export interface Share {
  /** Its place among the host's ranks, from 0, and their number. */
  localRank: number;
  localCount: number;
  /** The cores that it has to itself; under 1 if there are too few to go round. */
  cores: number;
}

/** Each core is divided among the ranks that may use it. */
export function shareOf(seats: Seat[], rank: number): Share {
  const own = seats[rank];
  const neighbours = seats.filter(({ host }) => host === own.host);
  const users = new Map<number, number>();
  for (const core of neighbours.flatMap(({ cores }) => cores)) users.set(core, (users.get(core) ?? 0) + 1);
  const rivals = own.cores.length
    ? own.cores.reduce((sum, core) => sum + users.get(core)!, 0) / own.cores.length
    : neighbours.length;
  return {
    localRank: neighbours.indexOf(own),
    localCount: neighbours.length,
    cores: own.parallelism / rivals,
  };
}
