import { Growable } from '../../model/builders/growable.js';
import { MOST_COLUMNS } from '../content.js';
import { parseVariable } from '../io/numbers.js';

/**
 * State variables from the comments that Storm writes under each state: `//[x=3 & !done]`. They are only comments,
 * so if any state lacks one or disagrees, there are no variables, with a notice.
 */
export class Valuations {
  private columns? = new Map<string, Growable<Float64Array>>();

  read(state: number, comment: string): void {
    const { columns } = this;
    if (!columns || !comment.startsWith('[') || !comment.endsWith(']')) return;
    for (const item of comment.slice(1, -1).split('&', MOST_COLUMNS)) {
      const text = item.trim();
      if (!text) continue;
      const equals = text.indexOf('=');
      const negated = text[0] === '!';
      const name = equals < 0 ? text.slice(Number(negated)) : text.slice(0, equals).trim();
      const value = equals < 0 ? Number(!negated) : parseVariable(text.slice(equals + 1).trim());
      if (state === 0 && !columns.has(name)) columns.set(name, new Growable(Float64Array));
      const column = columns.get(name);
      if (column?.length === state && !Number.isNaN(value)) column.push(value);
      else this.columns = undefined;
    }
  }

  finish(stateCount: number, notices: string[]): Record<string, Float64Array> | undefined {
    const complete = [...(this.columns ?? [])].filter(([, values]) => values.length === stateCount);
    if (complete.length !== this.columns?.size)
      notices.push('Ignored state variables that the comments do not give as a number for every state.');
    return complete.length
      ? Object.fromEntries(complete.map(([name, values]) => [name, values.finish()]))
      : undefined;
  }
}
