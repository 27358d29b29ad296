// Compiled, and never run, by functions.test.js.
import { modelFromFunctions, solve, type Model, type ModelFunctions, type Step } from '../../src/index.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Explored<State, Action> = Model<State, Action> & { readonly states: readonly State[] };
const check = <Holds extends true>(): Holds | void => {};

const step = (jobs: number, speed: string) => {
  const [p, cost] = speed === 'fast' ? [0.7, 8] : [0.3, 0];
  const next = [
    [Math.max(jobs - 1, 0), p],
    [Math.min(jobs + 1, 99), 1 - p],
  ];
  return { reward: -jobs - cost, next };
};
const apart = modelFromFunctions({ states: [0], actions: () => ['slow', 'fast'], step, discount: 0.99 });
check<Same<typeof apart, Explored<number, 'slow' | 'fast'>>>();
for (const jobs of apart.states) check<Same<typeof jobs, number>>();
const { action } = (await solve(apart)).at(5);
check<Same<typeof action, 'slow' | 'fast' | undefined>>();

const narrow = (jobs: number, speed: 'slow' | 'fast') => step(jobs, speed);
const named = modelFromFunctions({ states: [0], actions: () => ['slow', 'fast'], step: narrow });
check<Same<typeof named, Explored<number, 'slow' | 'fast'>>>();

const inline = modelFromFunctions({
  states: ['fit'],
  actions: (state) => (state === 'fit' ? ['work'] : ['care', 'repair']),
  step: (_, chosen) => ({ next: [[chosen === 'work' ? 'worn' : 'fit', 1]] }),
});
check<Same<typeof inline, Explored<string, 'work' | 'care' | 'repair'>>>();

const table = modelFromFunctions({
  states: ['fit'],
  actions: () => ['work', 'care'],
  step: (_, chosen) =>
    ({ work: { next: [['worn', 1]] }, care: { next: [['fit', 1, { reward: 2 }]] } })[chosen],
});
check<Same<typeof table, Explored<string, 'work' | 'care'>>>();

const move = ([x, y]: number[], by: number) => ({ next: [[[x + by, y], 1]] });
const tuples = modelFromFunctions({ states: [[0, 0]], actions: () => [0, 1], step: move });
check<Same<typeof tuples, Explored<number[], number>>>();

// What compiled against the first release.
export const generic = <State, Action>(given: ModelFunctions<State, Action>): Model<State, Action> =>
  modelFromFunctions(given);
export const spelt = (given: ModelFunctions<number, unknown>) => modelFromFunctions<number, unknown>(given);
export const first = ({ next }: Step<string>): string => [...next][0][0];
export const wide: Model<number, string> = apart;
export const given: Parameters<typeof modelFromFunctions<number, string>>[0]['step'] = () => ({
  next: new Map([[1, 1]]),
});

// @ts-expect-error: a pair that is written in place keeps its order.
modelFromFunctions({ states: ['a'], actions: () => ['go'], step: (s: string) => ({ next: [[1, s]] }) });
// @ts-expect-error: step does not take every action.
modelFromFunctions({ states: [0], actions: () => ['slow', 'stop'], step: narrow });
