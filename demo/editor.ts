import { make } from '../src/presentation/views/dom.js';

/** A text area with line numbers, which can point at the line of an error. */
export class Editor {
  readonly area: HTMLTextAreaElement;
  private readonly gutter = make('div', { class: 'gutter', 'aria-hidden': 'true' });

  constructor(area: HTMLTextAreaElement) {
    this.area = area;
    const frame = make('div', { class: 'editor' }, this.gutter);
    area.replaceWith(frame);
    frame.append(area);
    Object.assign(area, { wrap: 'off', spellcheck: false, autocapitalize: 'off' });
    area.addEventListener('input', () => this.mark());
    area.addEventListener('scroll', () => (this.gutter.scrollTop = area.scrollTop));
  }

  /** Numbers the lines afresh, and points at one if it is given. Both count from 1. */
  mark(line?: number, column = 1): void {
    const { area, gutter } = this;
    const lines = area.value.split('\n');
    gutter.replaceChildren(
      ...lines.map((_, n) => make('div', n + 1 === line ? { class: 'fault' } : {}, String(n + 1))),
    );
    area.ariaInvalid = line ? 'true' : null;
    const fault = gutter.querySelector<HTMLElement>('.fault');
    if (fault) {
      const at = lines.slice(0, line! - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
      area.setSelectionRange(at, at);
      area.scrollTop = fault.offsetTop - area.clientHeight / 2;
    }
    gutter.scrollTop = area.scrollTop;
  }
}
