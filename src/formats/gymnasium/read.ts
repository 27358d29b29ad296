import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import { listed, type Content } from '../content.js';
import { IdTable } from '../ids.js';
import { placeAt } from '../io/lines.js';
import { parseNumber } from '../io/numbers.js';
import { refusal, single, type Source } from '../io/source.js';
import { textPieces } from '../io/text.js';
import { namedRows } from '../named-rows.js';
import { TransitionTable } from '../table.js';
import { LiteralParser, type Group, type Literal } from './literals.js';

const SHAPE = '{state: {action: [(probability, next state, reward, terminated), …]}}';

const FLAGS = new Map([
  ['False', 0],
  ['0', 0],
  ['True', 1],
  ['1', 1],
]);

const isGroup = (value: Literal | undefined): value is Group => typeof value === 'object' && value !== null;

/** A key as Python prints it, which is also how a JSON file has to spell a tuple. */
function printed(value: Literal): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (!isGroup(value)) return String(value);
  const parts = value.items.map((item) => (typeof item === 'string' ? `'${item}'` : printed(item)));
  return `(${parts.join(', ')}${parts.length === 1 ? ',' : ''})`;
}

/** `json.dump(…, default=str)` writes NumPy's numbers and fractions as strings. */
function numberIn(value: Literal | undefined): number {
  return typeof value === 'number' ? value : typeof value === 'string' ? parseNumber(value) : NaN;
}

function codeOf(ids: IdTable, value: Literal): number {
  return Number.isInteger(value) ? ids.codeOfName(value as number) : ids.codeOf(printed(value));
}

/** Collects `env.unwrapped.P`, one state at a time. */
class Environment {
  private readonly file: string;
  private readonly ids = { states: new IdTable(), actions: new IdTable() };
  private readonly table = new TransitionTable();
  private readonly declared = new Growable(Uint32Array);
  private readonly rewards = new Growable(Float64Array);
  private readonly ends = new Growable(Uint8Array);

  constructor(file: string) {
    this.file = file;
  }

  addState(key: Literal, actions: Literal, line: number): void {
    const wrong = (at: number) =>
      refusal(placeAt(this.file, at), `state ${show(printed(key))} does not have the shape ${SHAPE}`);
    if (!isGroup(actions)) throw wrong(line);
    const state = codeOf(this.ids.states, key);
    this.declared.push(state);
    const codes = actions.items.map((_, i) => codeOf(this.ids.actions, actions.keys ? actions.keys[i] : i));
    if (new Set(codes).size < codes.length)
      throw refusal(placeAt(this.file, actions.line), `state ${show(printed(key))} has an action twice`);
    actions.items.forEach((outcomes, i) => {
      if (!isGroup(outcomes) || outcomes.keys) throw wrong(actions.line);
      // An empty list is how tables say that a state does not have an action.
      if (!outcomes.items.length) return;
      this.table.select(state, codes[i], outcomes.line);
      for (const outcome of outcomes.items)
        if (!this.addOutcome(outcome)) throw wrong(isGroup(outcome) ? outcome.line : outcomes.line);
    });
  }

  private addOutcome(outcome: Literal): boolean {
    if (!isGroup(outcome) || outcome.keys || outcome.items.length > 4) return false;
    const [chance, next, earned, terminated = false] = outcome.items;
    const [probability, reward] = [numberIn(chance), numberIn(earned)];
    const ends = FLAGS.get(printed(terminated));
    if (Number.isNaN(probability) || Number.isNaN(reward) || ends === undefined) return false;
    this.table.add(codeOf(this.ids.states, next), probability);
    this.rewards.push(reward);
    this.ends.push(ends);
    return true;
  }

  finish(notices: string[]): Content {
    if (!this.table.length) throw refusal(this.file, `it has no transitions; expected ${SHAPE}`);
    const declared = this.declared.finish();
    const { content, reorder, stateCodes } = namedRows(
      (line) => placeAt(this.file, line),
      this.table.finish(),
      this.ids,
      declared,
    );
    const entries = new Uint32Array(stateCodes.length);
    for (const state of declared) entries[state]++;
    const withEntries = (test: (count: number) => boolean) =>
      Array.from(
        stateCodes.filter((_, state) => test(entries[state])),
        (code) => this.ids.states.nameOf(code),
      );
    const [repeated, absent] = [withEntries((count) => count > 1), withEntries((count) => !count)];
    if (repeated.length) throw refusal(this.file, `these states are listed twice: ${listed(repeated)}`);
    if (absent.length)
      notices.push(`These states have no entry of their own, so they are terminal: ${listed(absent)}.`);
    return {
      ...content,
      rewards: [{ transitions: reorder(this.rewards.finish()) }],
      ends: reorder(this.ends.finish()),
      notices,
    };
  }
}

export async function read(sources: Source[]): Promise<Content> {
  const source = single(sources);
  const notices: string[] = [];
  const environment = new Environment(source.name);
  const parser = new LiteralParser(source.name, (key, value, line) => environment.addState(key, value, line));
  for await (const piece of textPieces(source, notices)) parser.push(piece);
  parser.finish();
  return environment.finish(notices);
}
