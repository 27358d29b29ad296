import type uPlot from 'uplot';
import type { Progress } from 'wessels';
import { axis, mountPlot, themed } from '../../src/presentation/views/plot.js';
import type { Answer } from '../protocol.js';

type Point = Pick<Progress, 'sweeps' | 'width' | 'proved'>;

/** The most labels that the height has room for. */
const MOST_DECADES = 5;

/** Keeps the highest and the lowest point this factor away from the frame. */
const MARGIN = 5;

/** uPlot drops points that tie with the end of the axis, so the axis runs a little past the last sweep. */
const OVERHANG = 1.03;

/** A log scale has no place for 0 or infinity. */
const shown = (width: number) => (width > 0 && width < Infinity ? width : null);

function decades(least: number, most: number): number[] {
  const [low, high] = [Math.ceil(Math.log10(least)), Math.floor(Math.log10(most))];
  const step = Math.ceil((high - low) / MOST_DECADES) || 1;
  return Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, n) => Number(`1e${low + n * step}`));
}

/** The width against the work done, on a log scale, as a solve goes on. */
export class WidthChart {
  private readonly plot: uPlot;
  private points: Point[] = [];
  private tolerance = 1;
  private isStale = false;

  constructor(box: HTMLElement) {
    const options: Omit<uPlot.Options, 'width'> = {
      height: 170,
      cursor: { show: false },
      legend: { live: false },
      scales: {
        x: { time: false, range: () => [0, OVERHANG * Math.max(1, this.points.at(-1)?.sweeps ?? 0)] },
        y: { distr: 3, range: () => this.range },
      },
      axes: [
        axis({
          label: 'sweeps',
          size: 26,
          incrs: [0, 1, 2, 3, 4, 5, 6].flatMap((n) => [1, 2, 5].map((m) => m * 10 ** n)),
        }),
        axis({
          size: 42,
          splits: (_plot, _axis, least, most) => decades(least, most),
          filter: (_plot, splits) => splits,
          values: (_plot, splits) => splits.map((x) => x.toExponential(0).replace('+', '')),
        }),
      ],
      series: [
        {},
        { label: 'estimated', stroke: themed('accent'), width: 2, spanGaps: true, points: { show: false } },
        {
          label: 'proved',
          stroke: themed('good'),
          paths: () => null,
          points: { show: true, size: 8, fill: themed('good') },
        },
        { label: 'tolerance', stroke: themed('caution'), dash: [6, 4], points: { show: false } },
      ],
    };
    this.plot = mountPlot(box, options, [[], [], [], []]);
  }

  restart(tolerance: number): void {
    this.tolerance = tolerance;
    this.points = [];
    this.add({ sweeps: 0, width: Infinity, proved: false });
  }

  add(point: Point): void {
    // What is computed after the solve, such as the occupancy, counts its sweeps from 0 again.
    if (point.sweeps < (this.points.at(-1)?.sweeps ?? 0)) return;
    this.points.push(point);
    if (!this.isStale) requestAnimationFrame(() => this.draw());
    this.isStale = true;
  }

  finish(answer: Answer): void {
    this.add({ sweeps: answer.sweeps, width: answer.gap, proved: true });
  }

  private get range(): [number, number] {
    const widths = this.narrowest(this.points).map((width) => width ?? this.tolerance);
    const extreme = (pick: typeof Math.min) => widths.reduce((a, b) => pick(a, b), this.tolerance);
    return [extreme(Math.min) / MARGIN, extreme(Math.max) * MARGIN];
  }

  /** The least width so far at each point: a search may wander off, but bounds that were once found stay true. */
  private narrowest(points: Point[]): (number | null)[] {
    let least = Infinity;
    return points.map(({ width }) => shown((least = Math.min(least, width))));
  }

  private draw(): void {
    const { points, tolerance } = this;
    const proved = this.narrowest(
      points.map((point) => (point.proved ? point : { ...point, width: Infinity })),
    );
    this.plot.setData([
      points.map(({ sweeps }) => sweeps),
      this.narrowest(points),
      points.map((point, n) => (point.proved && shown(point.width) === proved[n] ? proved[n] : null)),
      points.map(() => tolerance),
    ]);
    this.isStale = false;
  }
}
