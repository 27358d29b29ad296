// Tells by their names and shapes which arrays make the model.
import { show } from '../../check.js';
import { COST_WORD, hasWord, REWARD_WORD, type Reward } from '../content.js';
import { refusal } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { product, shapeText, type Tensor } from './tensor.js';

const TRANSITION_NAMES = /^([ptq]|(p|t|tx)_.*|(state_?)?trans.*|prob.*|dynamics|kernel)$/i;
const REWARD_NAMES = /^([rc]|r_.*|rew.*|costs?(_.*)?)$/i;
const COST_NAMES = /^(c|costs?(_.*)?)$/i;
const DISCOUNT_NAMES = /^(discount(_factor)?|gamma|beta)$/i;
const START_NAMES = /^(d_?0|p_?0|mu_?0|start|init(ial)?(_state)?(_dist(ribution)?)?)$/i;

const speaksOfReward = (name: string) => hasWord(name, COST_WORD) || hasWord(name, REWARD_WORD);

function listing(tensors: Tensor[]): string {
  return tensors
    .map((tensor) => `${show(tensor.name)}${tensor.problem ? '' : ` ${shapeText(tensor)}`}`)
    .join(', ');
}

export function aboutReward({ name }: Tensor): Reward {
  if (COST_NAMES.test(name)) return { name, isCost: true };
  return { name, isCost: hasWord(name, COST_WORD) && !hasWord(name, REWARD_WORD), isLooselyNamed: true };
}

/** The arrays of a model's files. Each is taken for one purpose at most. */
export class Arrays {
  private readonly file: string;
  private left: Tensor[];

  constructor(file: string, tensors: Tensor[]) {
    this.file = file;
    this.left = tensors;
  }

  transitions({ transitions, reward }: ReadOptions): Tensor {
    if (transitions !== undefined) return this.named('--transitions', transitions);
    const others = this.left.filter(({ name }) => name !== reward && !REWARD_NAMES.test(name));
    const possible = others.filter(({ shape, problem }) => shape.length > 1 && !problem);
    const preferences = [
      possible.filter(({ name }) => TRANSITION_NAMES.test(name)),
      possible.filter(({ shape, isSparse }) => shape.length === 3 || isSparse),
      others.filter(({ name, problem }) => problem && TRANSITION_NAMES.test(name)),
      possible.filter(({ name }) => !speaksOfReward(name)),
      possible,
    ];
    const best = preferences.find((list) => list.length) ?? [];
    if (best.length === 1) return this.take(best)[0];
    throw refusal(
      this.file,
      `name the array of transition probabilities with --transitions: ${listing(this.left)}`,
    );
  }

  /** The arrays that may be the reward. */
  rewards({ reward, steps, needsReward = true }: ReadOptions): Tensor[] {
    if (reward !== undefined) return [this.named('--reward', reward)];
    const plain = this.left.filter(({ name, shape }) => shape.length && REWARD_NAMES.test(name));
    const unknown = this.left.filter(
      ({ name, shape, problem }) =>
        shape.length && !problem && !/^[sa]_indices$/.test(name) && !START_NAMES.test(name),
    );
    const known = plain.length ? plain : unknown.filter(({ name }) => speaksOfReward(name));
    const unreadable = this.left.filter(({ name, problem }) => problem && REWARD_NAMES.test(name));
    if (known.length || steps || !needsReward) return this.take(known);
    if (unreadable.length || !unknown.length) return this.take(unreadable);
    throw refusal(this.file, `name the array of rewards with --reward: ${listing(unknown)}`);
  }

  /** The discount that the files hold, unless the options have one. */
  async discount(options: ReadOptions): Promise<number | undefined> {
    const found = this.take(this.vectors(DISCOUNT_NAMES, 1));
    if (options.discount !== undefined) return undefined;
    const values: number[] = [];
    for (const tensor of found) values.push((await tensor.numbers!())[0]);
    const [discount] = values;
    if (values.length && !(discount >= 0 && discount <= 1))
      throw refusal(found[0].place, `the discount must be from 0 to 1, found ${discount}`);
    if (values.every((value) => value === discount)) return discount;
    const readings = found.map(({ name }, i) => `${show(name)} is ${values[i]}`).join(' and ');
    throw refusal(this.file, `${readings}, and either could be the discount; give --discount`);
  }

  start(stateCount: number): Promise<Float64Array> | undefined {
    return this.vector(START_NAMES, stateCount);
  }

  vector(names: RegExp, size?: number): Promise<Float64Array> | undefined {
    return this.take(this.vectors(names, size).slice(0, 1))[0]?.numbers!();
  }

  /** Names what nothing has taken. */
  notices(): string[] {
    return this.left.length ? [`Ignored these arrays: ${listing(this.left)}.`] : [];
  }

  private vectors(names: RegExp, size?: number): Tensor[] {
    return this.left.filter(
      ({ name, shape, numbers, problem }) =>
        names.test(name) && numbers && !problem && product(shape) === (size ?? shape[0]),
    );
  }

  private named(flag: string, name: string): Tensor {
    const all = this.left.filter((tensor) => tensor.name === name);
    const found = all.find(({ problem }) => !problem) ?? all[0];
    if (!found)
      throw refusal(this.file, `${flag} ${show(name)} is not among its arrays: ${listing(this.left)}`);
    return this.take([found])[0];
  }

  private take(tensors: Tensor[]): Tensor[] {
    for (const { place, problem } of tensors) if (problem) throw refusal(place, problem);
    this.left = this.left.filter((tensor) => !tensors.includes(tensor));
    return tensors;
  }
}
