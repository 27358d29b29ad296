import { Growable } from '../../model/builders/growable.js';
import type { Rows } from '../../model/model.js';
import { startedFrom, type Content, type Reward } from '../content.js';
import { terminalNotice } from '../endings.js';
import { accumulate } from '../grouping.js';
import { checkExpansion, refusal, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { TransitionRewards } from '../transition-rewards.js';
import { aboutReward, Arrays } from './choose.js';
import { layoutOf, type Layout } from './layout.js';
import { shapeText, type Tensor } from './tensor.js';

/** What a row or a state costs in a finished model. */
const BYTES_PER_ROW = 20;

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

async function readReward(
  tensor: Tensor,
  transitions: Tensor,
  layout: Layout,
  rows: Rows,
  notices: string[],
): Promise<Reward> {
  const { stateCount, actionCount = NaN, rowCount } = layout;
  const is = (...shape: number[]) => shape.join() === tensor.shape.join();
  const about = aboutReward(tensor);
  const plus = (sum: number, value: number): number => {
    if (Number.isFinite(sum + value) || !Number.isFinite(sum) || !Number.isFinite(value)) return sum + value;
    throw refusal(tensor.place, `two entries at one index, ${sum} and ${value}, overflow when added`);
  };
  const fill = async (length: number, indexOf: (i: number, j: number) => number): Promise<Float64Array> => {
    const values = new Float64Array(length);
    await tensor.each((value, i, j) => (values[indexOf(i, j)] = plus(values[indexOf(i, j)], value)));
    return values;
  };
  if (is(...transitions.shape)) {
    const rewards = new TransitionRewards(rows);
    await tensor.each((value, i, j, k) => {
      const [row, target] = [layout.rowOf(i, j, k), layout.targetOf(i, j, k)];
      for (let t = -1; (t = rewards.find(row, target, t)) >= 0;) rewards.set(t, plus(rewards.get(t), value));
    });
    return { ...about, transitions: rewards.values };
  }
  if (is(stateCount, stateCount) && actionCount === stateCount && stateCount > 1)
    notices.push(
      `${tensor.place} is square, and was read as [state, action]. If it is [action, state], transpose it.`,
    );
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

/** The model in the arrays of some files. */
export async function assemble(
  sources: Source[],
  tensors: Tensor[],
  options: ReadOptions,
  notices: string[],
): Promise<Content> {
  const arrays = new Arrays(sources[0].name, tensors);
  const transitions = arrays.transitions(options);
  const candidates = arrays.rewards(options);
  // A shape is only a claim, so it is checked before any memory is set aside for it.
  const limited = { name: transitions.place, limit: Math.max(...sources.map(({ limit }) => limit)) };
  checkExpansion(limited, BYTES_PER_ROW * Math.max(...transitions.shape));
  const states = transitions.shape.length === 2 ? await arrays.vector(/^s_indices$/) : undefined;
  const pairs = states && { states, actions: await arrays.vector(/^a_indices$/) };
  const layout = layoutOf(transitions, options.axes, pairs, notices);
  checkExpansion(limited, BYTES_PER_ROW * layout.rowCount);
  const rows = await readRows(transitions, layout);
  const rewards: Reward[] = [];
  for (const tensor of candidates) rewards.push(await readReward(tensor, transitions, layout, rows, notices));
  const discount = await arrays.discount(options);
  const start = await arrays.start(layout.stateCount);
  return {
    ...rows,
    ...startedFrom(start),
    actions: layout.actions,
    rewards,
    discount,
    isMatrix: true,
    notices: [...notices, ...arrays.notices(), ...terminalNotice(rows)],
    placeOf: () => transitions.place,
  };
}
