// The Quantitative Verification Benchmark Set, as the tests and the benchmark read it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const { WESSELS_QVBS, WESSELS_CORPUS } = process.env;

/** The folder of the set's models, with their `answers.json`. By default it is `qvbs`, beside the corpus. */
export const folder = WESSELS_QVBS ?? (WESSELS_CORPUS && join(WESSELS_CORPUS, '..', 'qvbs'));

export function instances() {
  if (!folder || !existsSync(join(folder, 'answers.json'))) {
    throw new Error(`WESSELS_QVBS must name the folder that holds the set's answers.json, found ${folder}.`);
  }
  return JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'));
}

export const familyOf = ({ jani }) => jani[0].split('/')[1];
export const filesOf = (names) => names.map((name) => new File([readFileSync(join(folder, name))], name));

/** The set gives this one reference to ten digits only. Plain backward induction in f64 gives 0.66306085252418. */
const ROUNDED = new Map([[0.6630608525, 5e-11]]);

/** What is wrong with an answer, if anything. A reference is exact, but rounded to f64. */
export function faultOf({ status, value, lower, upper }, reference) {
  if (typeof value === 'boolean') return value === Boolean(reference) ? undefined : `wrong: ${value}`;
  const exact = reference === '∞' ? Infinity : reference;
  const slack = ROUNDED.get(exact) ?? (Number.isFinite(exact) ? Number.EPSILON * Math.abs(exact) : 0);
  if (!(lower <= exact + slack && exact - slack <= upper))
    return `wrong: ${exact} is outside [${lower}, ${upper}]`;
  const isNarrow = lower === upper || upper - lower <= 1e-6 * Math.abs(exact);
  return status === 'converged' && isNarrow ? undefined : `open: ${status} at [${lower}, ${upper}]`;
}
