import { show } from '../../check.js';
import { placeAt } from '../io/lines.js';
import { refusal, type Source } from '../io/source.js';
import { headText } from '../io/text.js';
import type { ReadOptions } from '../options.js';
import { nameIn } from './cells.js';
import { DELIMITERS, firstRecords, type SampledRecord } from './records.js';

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
type Role = keyof typeof ROLES;

/** "reward:time", which is how several rewards are written. */
const NAMED_REWARD = /^(reward|cost)\s*[:_ ]\s*([\p{L}\p{N}_].*)$/isu;
/** MDPSolver reads its two files by position, whatever their first line says. */
const MDPSOLVER_COLUMNS: Record<number, string> = {
  3: 'state,action,reward',
  4: 'state,action,next,probability',
};
const LONGEST_TITLE = 100;
const USUAL_COLUMNS = 'state,action,next,probability,reward';

interface RewardColumn {
  index: number;
  name: string;
  isCost: boolean;
}

/** Where a table's records begin and what their cells mean. */
export interface Layout {
  delimiter: string;
  firstLine: number;
  /** The header's cells; empty if there is none. */
  titles: string[];
  width: number;
  columns: Partial<Record<Role, number>>;
  rewards: RewardColumn[];
  /** The titles of the columns that are not read. */
  ignored: string[];
}

function roleOf(title: string): Role | undefined {
  if (title.length > LONGEST_TITLE || /:\s*\S/.test(title)) return undefined;
  const key = title
    .toLowerCase()
    .replace(/(?<=\S)\s*[([].*[)\]]$/, '')
    .replace(/(?<=s|state)['’′]$/, 'prime')
    .replace(/[^\p{L}\p{N}]/gu, '');
  const short = key.replace(/^id|(id|idx|index|name)$/, '');
  return (Object.keys(ROLES) as Role[]).find((role) => ROLES[role].test(key) || ROLES[role].test(short));
}

/** The meaning of each title. `clash` is a role that two columns claim equally well. */
function interpret(titles: string[], wantedReward?: string) {
  const columns: Layout['columns'] = {};
  const rewards: RewardColumn[] = [];
  const ignored: string[] = [];
  let clash: Role | undefined;
  const names = titles.map(nameIn);
  const roles = names.map(roleOf);
  // Beside "next_state", a column "t" is something else, such as the time.
  const isOutranked = (index: number) =>
    names[index].length === 1 &&
    roles.some((role, other) => role === roles[index] && names[other].length > 1);
  names.forEach((title, index) => {
    const role = roles[index] && !isOutranked(index) ? roles[index] : undefined;
    const named = role ? undefined : NAMED_REWARD.exec(title);
    if (role === 'reward' || role === 'cost' || named || (!role && title === wantedReward)) {
      const name = named && title !== wantedReward ? named[2] : title;
      rewards.push({ index, name, isCost: (role ?? named?.[1].toLowerCase()) === 'cost' });
    } else if (!role) {
      if (title) ignored.push(title);
    } else if (columns[role] === undefined) {
      columns[role] = index;
    } else {
      clash = role;
    }
  });
  return { columns, rewards, ignored, clash };
}

function isComplete({ columns, rewards }: Pick<Layout, 'columns' | 'rewards'>): boolean {
  const { state, next, probability } = columns;
  return state !== undefined && (probability === undefined ? rewards.length > 0 : next !== undefined);
}

function filled(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim()) + 1;
}

const hasDigit = (cell: string) => /^\W*\d/.test(cell);

interface Sample {
  delimiter: string;
  records: SampledRecord[];
}

function byHeader(source: Source, samples: Sample[], options: ReadOptions): Layout | undefined {
  let best: (Layout & { clash?: Role; score: number }) | undefined;
  for (const { delimiter, records } of samples) {
    for (const { cells, line } of records) {
      if (cells.length < 2 || cells.some(hasDigit)) continue;
      const meaning = interpret(cells, options.reward);
      // A title such as "State and reward" can pass for a header, but the real one explains more columns.
      const score = Object.keys(meaning.columns).length + Math.sign(meaning.rewards.length);
      if (!isComplete(meaning) || score <= (best?.score ?? 0)) continue;
      const firstLine = line + cells.join('').split('\n').length;
      best = { ...meaning, delimiter, firstLine, titles: cells, width: cells.length, score };
    }
  }
  if (best?.clash) {
    const problem = `two columns could be the ${best.clash}; say what each is, as in --columns ${USUAL_COLUMNS}`;
    throw refusal(placeAt(source.name, best.firstLine - 1), problem);
  }
  return best;
}

/** The table begins at the first record that has the columns and a digit where a number belongs. */
function byPosition(samples: Sample[], list: string, options: ReadOptions): Layout | undefined {
  const names = list.split(',');
  const meaning = interpret(names, options.reward);
  if (!isComplete(meaning) || meaning.clash || meaning.ignored.length) {
    const known = 'state, action, next, probability, reward, cost, outcome and terminated';
    throw refusal(
      '--columns',
      `it needs state, next and probability once each, and takes ${known}; found ${show(list)}`,
    );
  }
  const numeric = meaning.columns.probability ?? meaning.rewards[0].index;
  for (const { delimiter, records } of samples) {
    const first = records.find(({ cells }) => cells.length >= names.length && hasDigit(cells[numeric]));
    if (!first) continue;
    const above = records[records.indexOf(first) - 1];
    // A first row whose number is mistyped must not pass for a header.
    const firstLine =
      above?.cells.length === first.cells.length && above.cells.filter(hasDigit).length > 1
        ? above.line
        : first.line;
    return {
      ...meaning,
      delimiter,
      firstLine,
      titles: [],
      width: Math.max(names.length, filled(first.cells)),
    };
  }
  return undefined;
}

/** The sample that splits into the most cells, with the number of them. */
function widest(samples: Sample[]): Sample & { width: number } {
  return samples
    .map((sample) => ({ ...sample, width: filled(sample.records[sample.records.length >> 1]?.cells ?? []) }))
    .reduce((best, sample) => (sample.width > best.width && best.width < 3 ? sample : best));
}

/** Finds the delimiter and the header, below any title. `isPair` says that the model comes in two files. */
export function findLayout(source: Source, options: ReadOptions, isPair: boolean, notices: string[]): Layout {
  const head = headText(source);
  const samples = DELIMITERS.map((delimiter) => ({ delimiter, records: firstRecords(head, delimiter) }));
  const { columns } = options;
  const found =
    columns === undefined ? byHeader(source, samples, options) : byPosition(samples, columns, options);
  if (found) return found;
  const table = widest(samples);
  const { width, records } = table;
  const isBare =
    records[0]?.cells.slice(0, width).every(hasDigit) && width === USUAL_COLUMNS.split(',').length;
  const usual = isPair ? MDPSOLVER_COLUMNS[width] : isBare && USUAL_COLUMNS;
  const assumed = columns === undefined && usual && byPosition([table], usual, options);
  if (assumed) {
    notices.push(`${source.name} has no known header, so its columns were read as ${usual}.`);
    return assumed;
  }
  const first = records.find(({ cells }) => cells.length >= width) ?? { cells: [], line: 1 };
  throw refusal(
    placeAt(source.name, first.line),
    columns === undefined
      ? `${show(first.cells.join(table.delimiter))} is neither the start of a known format nor a CSV header that names ` +
          `a state, a next state and a probability; for CSV, say what the columns are, as in --columns ${USUAL_COLUMNS}`
      : `no row has the columns that --columns lists, ${show(columns)}`,
  );
}
