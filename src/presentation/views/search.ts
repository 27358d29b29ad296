import type { Sheet } from '../sheet.js';
import { levelText } from './layout.js';
import { choiceText } from './readout.js';

const TERM = /([^\s,&<>=!]+)\s*(<=|>=|!=|==?|<|>)\s*([^\s,&]+)|[^\s&]+/g;

const TESTS: Record<string, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** The test for a query. Each term is a comparison of a variable or of `action`, or text in a name or an action. */
export function matcherOf(sheet: Sheet, query: string): (state: number) => boolean {
  const actionAt = (state: number) => choiceText(sheet, sheet.policies[0], state).toLowerCase();
  const tests = Array.from(query.toLowerCase().matchAll(TERM), ([text, name, sign, wanted]) => {
    const variable = sheet.variables.find((known) => known.name.toLowerCase() === name);
    if (!variable && name !== 'action') {
      return (state: number) =>
        sheet.names[state].toLowerCase().includes(text) || actionAt(state).includes(text);
    }
    const found = (state: number) =>
      variable ? levelText(variable, variable.values[state]).toLowerCase() : actionAt(state);
    const asked =
      variable && !variable.words ? ({ true: '1', false: '0' }[wanted] ?? String(Number(wanted))) : wanted;
    return (state: number) =>
      TESTS[sign]?.(Number(found(state)), Number(asked)) ?? (found(state) === asked) !== (sign === '!=');
  });
  return (state) => tests.every((test) => test(state));
}
