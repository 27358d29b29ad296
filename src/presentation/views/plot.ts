// uPlot, in the page's colours and as wide as its box.
import './locale.js';
import uPlot from 'uplot';

export { uPlot };

const darkMode = matchMedia('(prefers-color-scheme: dark)');

/** A colour of the style sheet, looked up at every redraw. */
export const themed = (name: string) => () =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export function axis(more: uPlot.Axis): uPlot.Axis {
  const font = '12px system-ui, sans-serif';
  const grid = { stroke: themed('line'), width: 1 };
  return {
    stroke: themed('quiet'),
    grid,
    ticks: { show: false },
    font,
    labelFont: font,
    labelSize: 18,
    ...more,
  };
}

/** The box must be in the page. The plot lasts until `signal` aborts. */
export function mountPlot(
  box: HTMLElement,
  options: Omit<uPlot.Options, 'width'>,
  data: uPlot.AlignedData,
  signal?: AbortSignal,
): uPlot {
  const plot = new uPlot({ ...options, width: box.clientWidth }, data, box);
  const observer = new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: options.height }));
  observer.observe(box);
  darkMode.addEventListener('change', () => plot.redraw(), { signal });
  signal?.addEventListener('abort', () => {
    observer.disconnect();
    plot.destroy();
  });
  return plot;
}
