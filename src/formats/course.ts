// The planning assignments of university courses: "numStates 2", "transition s a s' reward probability", and so on.
import { show } from '../check.js';
import { Growable } from '../model/builders/growable.js';
import { counted, listed, type Content } from './content.js';
import { eachLine, Oddity, placeAt, type Line } from './io/lines.js';
import { checkExpansion, single, type Source } from './io/source.js';
import { expectedLines } from './io/text.js';
import type { ReadOptions } from './options.js';
import { reshaped } from './reshape.js';
import { arrange, TransitionTable } from './table.js';

/** What a state costs while it is read and solved. */
const BYTES_PER_STATE = 64;
const KEYWORDS = 'numStates, numActions, start, end, transition, mdptype or discount';

class Course {
  discount?: number;
  private readonly source: Source;
  private readonly table: TransitionTable;
  private readonly rewards: Growable<Float64Array>;
  private readonly given = new Set<string>();
  private readonly counts = { state: 0, action: 0 };
  private readonly sets = { start: new Set<number>(), end: new Set<number>() };
  private type?: string;

  constructor(source: Source) {
    this.source = source;
    this.table = new TransitionTable(expectedLines(source));
    this.rewards = new Growable(Float64Array, expectedLines(source));
  }

  read(line: Line): void {
    if (line.peek() === '#') return;
    const word = line.word();
    const keyword = word.toLowerCase();
    if (keyword === 'transition') this.readTransition(line);
    else if (this.given.has(keyword)) line.fail(`${word} is given twice`);
    else this.readSetting(line, keyword, word);
    if (line.peek() !== '#') line.expectEnd();
  }

  private readSetting(line: Line, keyword: string, word: string): void {
    this.given.add(keyword);
    if (keyword === 'numstates' || keyword === 'numactions') {
      const count = line.index('a count') || line.fail(`${word} must be at least 1`);
      this.counts[keyword === 'numstates' ? 'state' : 'action'] = count;
      checkExpansion(this.source, BYTES_PER_STATE * this.counts.state);
    } else if (keyword === 'start' || keyword === 'end') {
      if (line.take('-1')) return;
      while (!line.done && line.peek() !== '#') this.sets[keyword].add(this.id(line, 'state'));
    } else if (keyword === 'discount' || keyword === 'gamma') {
      if (this.discount !== undefined) line.fail('the discount is given twice');
      this.discount = line.value('a discount');
      if (!(this.discount >= 0 && this.discount <= 1))
        line.fail(`the discount must be from 0 to 1, found ${this.discount}`);
    } else {
      // Older files have the type on a line by itself.
      const type = keyword === 'mdptype' ? line.word() : word;
      if (!/^(episodic|continuing)$/i.test(type))
        line.expected(type === word ? KEYWORDS : 'episodic or continuing', type);
      this.type = type.toLowerCase();
    }
  }

  private id(line: Line, kind: 'state' | 'action'): number {
    const count =
      this.counts[kind] || line.fail(`${kind === 'state' ? 'numStates' : 'numActions'} must come first`);
    const id = line.index(`the number of ${kind === 'state' ? 'a state' : 'an action'}`);
    return id < count ? id : line.fail(`there is no ${kind} ${id}: they count from 0 to ${count - 1}`);
  }

  private readTransition(line: Line): void {
    this.table.select(this.id(line, 'state'), this.id(line, 'action'), line.number);
    const target = this.id(line, 'state');
    this.rewards.push(line.value('a reward'));
    this.table.add(target, line.value('a probability'));
  }

  finish(last: Line, notices: string[]): Content {
    if (!this.table.length) last.fail('there is no transition, so the file may be cut short');
    const { source, counts, sets } = this;
    const runs = this.table.finish();
    const { rows, perRow, reorder } = arrange(runs, counts.state);
    const lines = perRow(runs.lines);
    const whole = {
      ...rows,
      actions: perRow(runs.actions),
      rewards: [{ transitions: reorder(this.rewards.finish()) }],
    };
    const ignored = new Oddity();
    runs.states.forEach((state, run) => {
      if (!sets.end.has(state)) return;
      for (let t = runs.offsets[run]; t < runs.offsets[run + 1]; t++)
        ignored.add(placeAt(source.name, runs.lines[run]));
    });
    const [content, origins] = reshaped(whole, (state) => (sets.end.has(state) ? 'drop' : 'keep'));
    notices.push(...ignored.notices((count) => `Ignored the transitions out of end states, on ${count}`));
    notices.push(...this.gaps(content.stateOffsets));
    if (this.type === 'continuing' && sets.end.size)
      notices.push(`The type is ${show(this.type)}, but the process still ends in the end states.`);
    const [start, end] = [sets.start, sets.end].map((set) => Uint32Array.from(set).sort());
    return {
      ...content,
      discount: this.discount,
      labels: { ...(start.length && { init: start }), ...(end.length && { end }) },
      initialStates: start.length ? start : undefined,
      notices,
      placeOf: (row) => placeAt(source.name, lines[origins[row]]),
      sumHint: 'A line is "transition state action next reward probability".',
    };
  }

  /** The states and actions that the counts promise and no line has. */
  private gaps(stateOffsets: Uint32Array): string[] {
    const terminal: number[] = [];
    let missing = 0;
    for (let state = 0; state < this.counts.state; state++) {
      const actions = stateOffsets[state + 1] - stateOffsets[state];
      if (actions) missing += this.counts.action - actions;
      else if (!this.sets.end.has(state)) terminal.push(state);
    }
    return [
      terminal.length &&
        `These states have no transitions, so they are terminal like the end states: ${listed(terminal)}.`,
      missing && `An action without transitions is not available in its state: ${counted(missing, 'case')}.`,
    ].filter((notice) => typeof notice === 'string');
  }
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const source = single(sources);
  const notices: string[] = [];
  const course = new Course(source);
  const last = await eachLine(source, notices, (line) => course.read(line));
  if ((course.discount ?? options.discount) === undefined)
    notices.push(`${source.name} gives no discount, so it is 1.`);
  return course.finish(last, notices);
}
