// What a model's states can be laid out by.
import { stateName, type Described } from './findings.js';

export interface Variable {
  name: string;
  /** For each state. */
  values: ArrayLike<number>;
  /** If it is no number: what each value stands for. */
  words?: string[];
}

/** A number, where a hyphen inside a name is no minus; or a run of letters. */
const PART = /(?<![\p{L}\d])-?\d+(?:\.\d+)?(?:e[+-]?\d+)?|\d+|\p{L}+(?:[_ ]\p{L}+)*/gu;
/** More parts than this make a sentence, not a tuple. */
const MOST_PARTS = 32;
/** A word that takes more values is a name, not a variable. */
const MOST_WORDS = 64;

function fromParts(name: string, parts: string[]): Variable | undefined {
  const values = new Float64Array(parts.length).map((_, state) => Number(parts[state]));
  if (values.every(Number.isFinite)) return { name, values };
  const words = [...new Set(parts)];
  if (words.length > MOST_WORDS) return undefined;
  return { name, values: values.map((_, state) => words.indexOf(parts[state])), words };
}

/** The parts in which names of one pattern differ, such as "stock 3", "(2, 5)" or {"x":1,"broken":true}. */
function fromNames(model: Described): Variable[] {
  const partsOf = (state: number) => String(stateName(model, state)).match(PART) ?? [];
  // Models often have one odd state, such as "end", beside those of the pattern.
  const usual = partsOf(model.stateCount >> 1);
  if (usual.length > MOST_PARTS) return [];
  const columns = Array.from(usual, (): string[] => []);
  const fitting: number[] = [];
  for (let state = 0; state < model.stateCount; state++) {
    const parts = partsOf(state);
    const isNumber = (part: string) => /\d/.test(part);
    if (parts.length !== usual.length || parts.some((part, n) => isNumber(part) !== isNumber(usual[n])))
      continue;
    fitting.push(state);
    parts.forEach((part, n) => columns[n].push(part));
  }
  if (2 * fitting.length <= model.stateCount) return [];
  const varies = columns.map((parts) => parts.some((part) => part !== parts[0]));
  let position = 0;
  const variables = columns.flatMap((parts, n) => {
    if (!varies[n]) return [];
    const isNamed = n > 0 && !varies[n - 1] && /\p{L}/u.test(usual[n - 1]);
    const unnamed = columns.length > 1 ? `part ${++position}` : 'state';
    return fromParts(isNamed ? usual[n - 1] : unnamed, parts) ?? [];
  });
  return variables.map((variable) => {
    const values = new Float64Array(model.stateCount).fill(NaN);
    fitting.forEach((state, n) => (values[state] = variable.values[n]));
    return { ...variable, values };
  });
}

/** The model's own variables, or else those that its states' names show. NaN marks a state that has no place. */
export function variablesOf(model: Described): Variable[] {
  const copied = (at: (state: number) => number) =>
    new Float64Array(model.stateCount).map((_, state) => at(state));
  const own = Object.entries(model.variables ?? {})
    .map(([name, values]) => ({ name, values: copied((state) => values[state]) }))
    .filter(({ values }) => values.some((value) => value !== values[0]));
  if (own.length) return own;
  const numbers = copied((state) => {
    const name = model.states ? model.states[state] : state;
    return typeof name === 'number' ? name : NaN;
  });
  if (numbers.every(Number.isFinite)) return [{ name: 'state', values: numbers }];
  const parts = fromNames(model);
  if (parts.some(({ words }) => !words) || model.stateCount > MOST_WORDS) return parts;
  const words = Array.from(numbers, (_, state) => String(stateName(model, state)));
  return [{ name: 'state', values: copied((state) => state), words }];
}

/** The distinct values in order, and the rank of each state's among them: −1 where it has no place. */
export function levelsOf(values: ArrayLike<number>): { levels: Float64Array; ranks: Int32Array } {
  const distinct = new Set<number>();
  for (let state = 0; state < values.length; state++) distinct.add(values[state]);
  const levels = Float64Array.from(distinct).filter(Number.isFinite).sort();
  const rankOf = (value: number): number => {
    let [low, high] = [0, levels.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (levels[middle] < value) low = middle + 1;
      else high = middle;
    }
    return levels[low] === value ? low : -1;
  };
  return { levels, ranks: new Int32Array(values.length).map((_, state) => rankOf(values[state])) };
}
