import type { Status } from '../solver/result.js';

/** One backend on one model. The times include loading and the proof. */
export interface Lap {
  status: Status;
  sweeps: number;
  firstMs: number;
  ms: number;
}

export interface RaceRow {
  model: string;
  transitions: number;
  cpu: Lap;
  gpu?: Lap;
  /** Whether the two backends' bounds overlap in every state, as they must. */
  agree?: boolean;
  /** Why the GPU has no lap. */
  failure?: string;
}

export interface Race {
  version: string;
  runtime: string;
  cpu: string;
  adapter: string;
  software: boolean;
  /** The bytes that a sweep must move, over its time. */
  sweepGigabytesPerSecond: number;
  /** To upload and pack one transition or row. */
  loadNanoseconds: number;
  latencyMs: number;
  dispatchMicroseconds: number;
  tolerance: number;
  rows: RaceRow[];
}

const figure = (x: number): string => x.toLocaleString('en-US', { maximumSignificantDigits: 3 });

function lapCells(lap?: Lap): string[] {
  if (!lap) return ['', '', ''];
  const { status, ms, firstMs, sweeps } = lap;
  return [status === 'converged' ? figure(ms) : `${figure(ms)} (${status})`, figure(firstMs), String(sweeps)];
}

function cellsOf({ model, transitions, cpu, gpu, agree }: RaceRow): string[] {
  const gain = cpu.status === 'converged' && gpu?.status === 'converged' ? figure(cpu.ms / gpu.ms) : '';
  const bounds = gpu ? (agree ? 'agree' : 'DISAGREE') : 'failed';
  return [model, figure(transitions), ...lapCells(cpu), ...lapCells(gpu), gain, bounds];
}

const HEADS = [
  'Model',
  'Transitions',
  'CPU, ms',
  'first',
  'sweeps',
  'GPU, ms',
  'first',
  'sweeps',
  'CPU / GPU',
  'Bounds',
];

/** The race as Markdown, which is also readable as it stands. */
export function raceTable(race: Race): string {
  const rows = [HEADS, ...race.rows.map(cellsOf)];
  const widths = HEADS.map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  const line = (cells: string[]) =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [
    `- wessels ${race.version}, ${race.runtime}`,
    `- CPU: ${race.cpu}`,
    `- GPU: ${race.adapter}${race.software ? ". This is software, so these are not a GPU's figures" : ''}`,
    `- Bandwidth of a sweep ${figure(race.sweepGigabytesPerSecond)} GB/s, loading ${figure(race.loadNanoseconds)} ns ` +
      `a transition, latency ${figure(race.latencyMs)} ms, a dispatch ${figure(race.dispatchMicroseconds)} µs`,
    `- Tolerance ${race.tolerance}. Times are of a second solve, with loading and proof`,
    '',
    ...rows.map(line).toSpliced(1, 0, line(widths.map((width) => '-'.repeat(width)))),
    ...race.rows.flatMap(({ model, failure }) =>
      failure ? ['', `The GPU failed on ${model}: ${failure}`] : [],
    ),
  ].join('\n');
}
