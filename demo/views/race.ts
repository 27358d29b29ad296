import type { BackendName } from 'wessels';
import { durationText } from '../../src/presentation/numbers.js';
import { makeTable } from '../../src/presentation/views/dom.js';
import { CATALOG } from '../catalog.js';
import { byId } from '../dom.js';
import type { Lap, Settings } from '../protocol.js';
import { copyText } from './clipboard.js';
import { BACKEND_TITLES, SOFTWARE_WARNING, STATUS_TITLES } from './words.js';

const HEADER = ['Backend', 'Time', 'Speed-up', 'Bounds', 'Adapter'];

const timeOf = (lap?: Lap) =>
  lap && 'status' in lap && lap.status === 'converged' ? lap.elapsedMs : undefined;

function markdown([header, ...rows]: string[][]): string {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

/** The table of a race, filled in as the backends finish. */
export class RaceTable {
  private readonly note = byId('race-note');
  private readonly copyButton = byId('copy');
  private laps: Lap[] = [];
  private title = '';
  private isRunning = false;

  constructor() {
    this.copyButton.addEventListener('click', () => void this.copy());
  }

  clear(): void {
    this.laps = [];
    this.finish();
  }

  start({ model, size, tolerance, method }: Settings): void {
    const { title, sizes } = CATALOG[model];
    this.title = `wessels: ${title}${sizes ? `, ${sizes.label(Number(size))}` : ''}, tolerance ${tolerance}, method ${method}`;
    this.laps = [];
    this.isRunning = true;
    this.draw('Racing');
  }

  add(lap: Lap): void {
    this.laps.push(lap);
    this.draw('Racing');
  }

  finish(problem?: string): void {
    this.isRunning = false;
    this.draw(problem ?? this.warning);
  }

  private get warning(): string {
    return this.laps.some((lap) => 'software' in lap && lap.software) ? SOFTWARE_WARNING : '';
  }

  private get rows(): string[][] {
    const backends = Object.keys(BACKEND_TITLES) as BackendName[];
    return [HEADER, ...backends.map((backend, index) => [BACKEND_TITLES[backend], ...this.cellsOf(index)])];
  }

  private cellsOf(index: number): string[] {
    const lap = this.laps[index];
    if (!lap) return [this.isRunning && index === this.laps.length ? 'running' : '–', '–', '–', '–'];
    if ('problem' in lap) return ['–', '–', '–', lap.problem];
    const [own, cpu] = [timeOf(lap), timeOf(this.laps[0])];
    const isAlone = this.laps.filter((other) => 'status' in other).length < 2;
    return [
      durationText(lap.elapsedMs),
      own && cpu ? `${(cpu / own).toLocaleString('en', { maximumSignificantDigits: 2 })}×` : '–',
      isAlone ? '–' : lap.overlaps ? 'overlap' : 'DISAGREE',
      `${own ? '' : `${STATUS_TITLES[lap.status]}. `}${lap.software ? 'Software: ' : ''}${lap.adapter}`,
    ];
  }

  private draw(note: string): void {
    byId('race-table').replaceChildren(makeTable({ rows: this.rows, numeric: [1, 2] }));
    this.note.textContent = note;
    this.copyButton.hidden = this.isRunning || !this.laps.length;
  }

  private async copy(): Promise<void> {
    const text = `${this.title}\n\n${markdown(this.rows)}\n\n${this.warning}`.trim();
    this.note.textContent = `${await copyText(text, byId('race-table'))} ${this.warning}`;
  }
}
