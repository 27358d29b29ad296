import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import type { Rows } from '../../model/model.js';
import { startedFrom, type Content, type Reward } from '../content.js';
import { accumulate } from '../grouping.js';
import { checkExpansion, hasMagic, refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { TransitionRewards } from '../transition-rewards.js';
import { layoutOf, shapeText, type Layout } from './layout.js';
import { openArray, product, type DenseArray, type Tensor } from './npy.js';
import { SPARSE_MEMBERS, sparseTensor } from './sparse.js';

const TRANSITION_NAMES = /^([ptq]|(p|t|tx)_.*|(state_?)?trans.*|prob.*|dynamics|kernel)$/i;
const REWARD_NAMES = /^([rc]|r_.*|rew.*|costs?(_.*)?)$/i;
const COST_NAMES = /^(c|costs?(_.*)?)$/i;
const DISCOUNT_NAMES = /^(discount(_factor)?|gamma|beta)$/i;
const START_NAMES = /^(d_?0|p_?0|mu_?0|start|init(ial)?(_state)?(_dist(ribution)?)?)$/i;
/** What a row or a state costs in a finished model. */
const BYTES_PER_ROW = 20;

/** The arrays of one file. A file that is one array, dense or sparse, lends it its name. */
async function arraysIn(source: Source): Promise<(Tensor | DenseArray)[]> {
  const stem = source.name.replace(/^.*[\\/]|\.np[yz](\.gz|\.xz)?$/gi, '');
  if (!hasMagic(source.head, 'PK')) return [await openArray(stem, source.name, source.chunks)];
  const members = await (await import('../io/zip.js')).zipMembers(source);
  const arrays = new Map<string, DenseArray>();
  for (const member of members) {
    const name = member.name.replace(/\.npy$/, '');
    if (name !== member.name)
      arrays.set(name, await openArray(name, `${source.name}, array ${show(name)}`, member.chunks));
  }
  if (!arrays.size) {
    const isWorkbook = members.some(({ name }) => name === '[Content_Types].xml' || name === 'mimetype');
    throw refusal(
      source.name,
      isWorkbook
        ? 'this is a workbook; save its sheet as CSV'
        : 'this zip archive has no NumPy array; unpack it and give its files',
    );
  }
  const sparse = await sparseTensor(stem, source.name, arrays);
  const dense = [...arrays.values()];
  return sparse ? [sparse, ...dense.filter(({ name }) => !SPARSE_MEMBERS.includes(name))] : dense;
}

function listing(tensors: Tensor[]): string {
  return tensors.map((tensor) => `${show(tensor.name)} ${shapeText(tensor)}`).join(', ');
}

function named(file: string, tensors: Tensor[], flag: string, name: string): Tensor {
  const found = tensors.find((tensor) => tensor.name === name);
  if (!found) throw refusal(file, `${flag} ${show(name)} is not among its arrays: ${listing(tensors)}`);
  return found;
}

function findTransitions(file: string, tensors: Tensor[], { transitions, reward }: ReadOptions): Tensor {
  if (transitions !== undefined) return named(file, tensors, '--transitions', transitions);
  const possible = tensors.filter(
    ({ name, shape }) => shape.length > 1 && name !== reward && !REWARD_NAMES.test(name),
  );
  const preferences = [
    possible.filter(({ name }) => TRANSITION_NAMES.test(name)),
    possible.filter((tensor) => tensor.shape.length === 3 || !('numbers' in tensor)),
    possible,
  ];
  const best = preferences.find((list) => list.length) ?? [];
  if (best.length === 1) return best[0];
  throw refusal(file, `name the array of transition probabilities with --transitions: ${listing(tensors)}`);
}

/** The arrays that may be the reward. */
function findRewards(
  file: string,
  others: Tensor[],
  { reward, steps, needsReward = true }: ReadOptions,
): Tensor[] {
  if (reward !== undefined) return [named(file, others, '--reward', reward)];
  const known = others.filter(({ name, shape }) => shape.length && REWARD_NAMES.test(name));
  const unknown = others.filter(
    ({ name, shape }) => shape.length && !/^[sa]_indices$/.test(name) && !START_NAMES.test(name),
  );
  if (known.length || steps || !needsReward || !unknown.length) return known;
  throw refusal(file, `name the array of rewards with --reward: ${listing(unknown)}`);
}

async function readRows(tensor: Tensor, layout: Layout): Promise<Rows> {
  const lists = {
    rows: new Growable(Uint32Array),
    targets: new Growable(Uint32Array),
    values: new Growable(Float64Array),
  };
  const rowOffsets = new Uint32Array(layout.rowCount + 1);
  await tensor.each((value, i, j, k) => {
    const row = layout.rowOf(i, j, k);
    rowOffsets[row + 1]++;
    lists.rows.push(row);
    lists.targets.push(layout.targetOf(i, j, k));
    lists.values.push(value);
  });
  const next = accumulate(rowOffsets).slice();
  const positions = lists.rows.finish();
  for (let entry = 0; entry < positions.length; entry++) positions[entry] = next[positions[entry]]++;
  const placed = <T extends Uint32Array | Float64Array>(column: T): T => {
    if (positions.every((position, entry) => position === entry)) return column;
    const result = column.slice() as T;
    for (let entry = 0; entry < positions.length; entry++) result[positions[entry]] = column[entry];
    return result;
  };
  const stateOffsets = layout.stateOffsets();
  return {
    stateOffsets,
    rowOffsets,
    targets: placed(lists.targets.finish()),
    probabilities: placed(lists.values.finish()),
  };
}

async function readReward(tensor: Tensor, transitions: Tensor, layout: Layout, rows: Rows): Promise<Reward> {
  const { stateCount, actionCount = NaN, rowCount } = layout;
  const is = (...shape: number[]) => shape.join() === tensor.shape.join();
  const about = { name: tensor.name, isCost: COST_NAMES.test(tensor.name) };
  const fill = async (length: number, indexOf: (i: number, j: number) => number): Promise<Float64Array> => {
    const values = new Float64Array(length);
    await tensor.each((value, i, j) => (values[indexOf(i, j)] += value));
    return values;
  };
  if (is(...transitions.shape)) {
    const rewards = new TransitionRewards(rows);
    await tensor.each((value, i, j, k) => {
      const [row, target] = [layout.rowOf(i, j, k), layout.targetOf(i, j, k)];
      for (let t = -1; (t = rewards.find(row, target, t)) >= 0;) rewards.set(t, rewards.get(t) + value);
    });
    return { ...about, transitions: rewards.values };
  }
  // A square table is [state, action], as in both pymdptoolbox and QuantEcon.
  if (is(stateCount, actionCount))
    return { ...about, rows: await fill(rowCount, (s, a) => s * actionCount + a) };
  if (is(actionCount, stateCount))
    return { ...about, rows: await fill(rowCount, (a, s) => s * actionCount + a) };
  if (transitions.shape.length === 2 && (is(rowCount) || is(rowCount, 1))) {
    return { ...about, rows: await fill(rowCount, (i) => layout.rowOf(i, 0, 0)) };
  }
  if (is(stateCount) || is(stateCount, 1)) return { ...about, states: await fill(stateCount, (s) => s) };
  const shapes = `one per state, one per state and action, or the shape of the transitions, ${shapeText(transitions)}`;
  throw refusal(tensor.place, `rewards must be ${shapes}; found the shape ${shapeText(tensor)}`);
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const [{ name: file }] = sources;
  const tensors: (Tensor | DenseArray)[] = [];
  for (const source of sources) tensors.push(...(await arraysIn(source)));
  const numbersOf = async (names: RegExp, size?: number) => {
    const found = tensors.find(
      ({ name, shape }) => names.test(name) && product(shape) === (size ?? shape[0]),
    );
    return found && 'numbers' in found ? found.numbers() : undefined;
  };
  const transitions = findTransitions(file, tensors, options);
  const candidates = findRewards(
    file,
    tensors.filter((tensor) => tensor !== transitions),
    options,
  );
  // A shape is only a claim, so it is checked before any memory is set aside for it.
  const limited = { name: transitions.place, limit: Math.max(...sources.map(({ limit }) => limit)) };
  checkExpansion(limited, BYTES_PER_ROW * Math.max(...transitions.shape));
  const states = await numbersOf(/^s_indices$/);
  const layout = layoutOf(
    transitions,
    options.axes,
    states && { states, actions: await numbersOf(/^a_indices$/) },
  );
  checkExpansion(limited, BYTES_PER_ROW * layout.rowCount);
  const rows = await readRows(transitions, layout);
  const rewards: Reward[] = [];
  for (const tensor of candidates) rewards.push(await readReward(tensor, transitions, layout, rows));
  const [discount] = (await numbersOf(DISCOUNT_NAMES, 1)) ?? [];
  if (discount < 0 || discount > 1)
    throw refusal(file, `its discount must be from 0 to 1, found ${discount}`);
  const start = await numbersOf(START_NAMES, layout.stateCount);
  return {
    ...rows,
    ...startedFrom(start),
    actions: layout.actions,
    rewards,
    discount,
    notices: [],
    placeOf: () => transitions.place,
  };
}
