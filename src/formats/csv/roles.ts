import { show } from '../../check.js';
import { COST_WORD, hasWord, REWARD_WORD } from '../content.js';
import { nameIn } from './cells.js';
import { isBlank, isNumber } from './sample.js';

/** Headers in lower case, without spaces or punctuation, and without a leading or trailing "id" or "name". */
const ROLES = {
  state:
    /^(s|s0|st|i|from|source|src|origin|current|(from|source|src|current|cur|curr|start|origin)?state|statefrom|obs|observation)$/,
  action: /^(a|u|act|action|choice|decision|control)$/,
  next: /^(s[12p]|sprime|snext|nexts|ns|t|j|to|next|target|dest|dst|destination|successor|(to|next|new|target|dest|destination|successor|end|result)state|state(to|next|prime|2)|nextobs|nextobservation)$/,
  probability: /^(p|pr|(transition|trans)?(prob|proba|probs|probability|probabilities)|chance|likelihood)$/,
  outcome: /^outcome$/,
  terminated: /^(done|terminated)$/,
  reward: /^(r|rew|(immediate|expected|transition|step)?(rewards?|payoff|profit|utility))$/,
  cost: /^(c|(immediate|expected|transition|step)?costs?)$/,
};
export type Role = keyof typeof ROLES;

/** Other names for `terminated`. They count only above cells that are true or false. */
const ENDING =
  /^(is|has)?(next(state)?(is)?|episode|game)?(dones?|terminals?|terminate[ds]?|termination|finished|final|end(s|ed)?|over|absorbing)(state|flag|(of)?episode)?$/;
export const TRUE = /^(true|t|yes|y|1([.,]0+)?)$/i;
export const FALSE = /^(false|f|no|n|0([.,]0+)?|)$/i;

/** "reward:time", which is how several rewards are written. */
const NAMED_REWARD = /^(reward|cost)\s*[:_ ]\s*([\p{L}\p{N}_].*)$/isu;
const LONGEST_TITLE = 100;

export interface RewardColumn {
  index: number;
  name: string;
  isCost: boolean;
  isLooselyNamed?: boolean;
}

/** What the columns of a table are. */
export interface Meaning {
  columns: Partial<Record<Role, number>>;
  rewards: RewardColumn[];
  /** The columns that are not read. */
  ignored: number[];
  /** What had to be guessed, in sentences. */
  guesses: string[];
}

export const noMeaning = (): Meaning => ({ columns: {}, rewards: [], ignored: [], guesses: [] });

function keyOf(title: string): string {
  if (title.length > LONGEST_TITLE || /:\s*\S/.test(title)) return '';
  return title
    .toLowerCase()
    .replace(/(?<=\S)\s*[([].*[)\]]$/, '')
    .replace(/(?<=s|state)['’′]$/, 'prime')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function roleOf(title: string): Role | undefined {
  const key = keyOf(title);
  const short = key.replace(/^id|(id|idx|index|name)$/, '');
  return (Object.keys(ROLES) as Role[]).find((role) => ROLES[role].test(key) || ROLES[role].test(short));
}

export const speaksOfReward = (name: string) => hasWord(name, COST_WORD) || hasWord(name, REWARD_WORD);

/** A reward under a name of the user's own, which is a cost if it has that word in it. */
export function looseReward(index: number, name: string): RewardColumn {
  return {
    index,
    name,
    isCost: hasWord(name, COST_WORD) && !hasWord(name, REWARD_WORD),
    isLooselyNamed: true,
  };
}

/** The reward that a title plainly names, or that the user has asked for. */
export function rewardIn(index: number, title: string, wanted: string | undefined): RewardColumn | undefined {
  const role = roleOf(title);
  if (role)
    return role === 'reward' || role === 'cost' ? { index, name: title, isCost: role === 'cost' } : undefined;
  const named = NAMED_REWARD.exec(title);
  if (named) return { index, name: title === wanted ? title : named[2], isCost: COST_WORD.test(named[1]) };
  return title === wanted ? looseReward(index, title) : undefined;
}

type CellsOf = (index: number) => string[];

/** Where no title plainly names a reward, columns of numbers with "cost" or "reward" in their names are. */
export function withLooseRewards(meaning: Meaning, titles: string[], cellsOf: CellsOf): Meaning {
  if (meaning.rewards.length) return meaning;
  const rewards = meaning.ignored
    .filter(
      (index) => speaksOfReward(titles[index]) && isNumber(cellsOf(index).find((cell) => !isBlank(cell))),
    )
    .map((index) => looseReward(index, nameIn(titles[index])));
  const taken = new Set(rewards.map(({ index }) => index));
  return {
    ...meaning,
    rewards,
    ignored: meaning.ignored.filter((index) => !taken.has(index)),
    guesses: [
      ...meaning.guesses,
      ...(rewards.length === 1 ? [`the column ${show(rewards[0].name)} is the reward`] : []),
    ],
  };
}

/** Finds among the ignored columns what no title has plainly named. */
export function withLooseNames(plain: Meaning, titles: string[], cellsOf: CellsOf): Meaning {
  const meaning = withLooseRewards(plain, titles, cellsOf);
  const isFlag = (cell: string) => TRUE.test(cell.trim()) || FALSE.test(cell.trim());
  const ending = meaning.ignored.find(
    (index) =>
      ENDING.test(keyOf(nameIn(titles[index]))) &&
      cellsOf(index).every((cell) => isFlag(cell) || cell === titles[index]),
  );
  if (ending === undefined || meaning.columns.terminated !== undefined) return meaning;
  return {
    ...meaning,
    columns: { ...meaning.columns, terminated: ending },
    ignored: meaning.ignored.filter((index) => index !== ending),
    guesses: [...meaning.guesses, `the process ends where ${show(nameIn(titles[ending]))} is true`],
  };
}

/** The meaning of each title. `clash` is a role that two columns claim equally well. */
export function interpret(titles: string[], wantedReward?: string): Meaning & { clash?: Role } {
  const meaning: Meaning & { clash?: Role } = noMeaning();
  const names = titles.map(nameIn);
  const roles = names.map(roleOf);
  // Beside "next_state", a column "t" is something else, such as the time.
  const spelledOut = new Set(roles.filter((_, index) => names[index].length > 1));
  names.forEach((title, index) => {
    const role = roles[index];
    const isOutranked = role && title.length === 1 && spelledOut.has(role);
    const reward = isOutranked
      ? title === wantedReward && looseReward(index, title)
      : rewardIn(index, title, wantedReward);
    if (reward) meaning.rewards.push(reward);
    else if (!role || isOutranked) meaning.ignored.push(index);
    else if (meaning.columns[role] === undefined) meaning.columns[role] = index;
    else meaning.clash = role;
  });
  return meaning;
}
