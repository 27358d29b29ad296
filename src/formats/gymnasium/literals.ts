import { show } from '../../check.js';
import { placeAt } from '../io/lines.js';
import { parseNumber } from '../io/numbers.js';
import { refusal } from '../io/source.js';

/** A dict, a list or a tuple. Only a dict has keys. */
export interface Group {
  keys?: Literal[];
  items: Literal[];
  line: number;
}

export type Literal = number | string | boolean | null | Group;

interface Open extends Group {
  closer: string;
  /** Whether this is the bracket of a call such as np.float64(0.5), which stands for its last argument. */
  isCall: boolean;
}

const CLOSERS: Record<string, string> = { '{': '}', '[': ']', '(': ')' };
const CONSTANTS = new Map<string, Literal>([
  ...['true', 'True', 'np.True_'].map((word) => [word, true] as const),
  ...['false', 'False', 'np.False_'].map((word) => [word, false] as const),
  ...['null', 'None'].map((word) => [word, null] as const),
]);
/** A table nests five deep, with tuples as states and NumPy's wrappers around their parts. */
const DEEPEST = 32;
const LONGEST_TOKEN = 2 ** 16;
/** One entry of the table is held as objects. This is room for 200,000 transitions in it. */
const MOST_VALUES = 2 ** 20;
/** NumPy's numbers, and the dicts that print their type. */
const CALL = /^((np|numpy)\.\w+|(collections\.)?(defaultdict|OrderedDict))$/;
/** What a defaultdict makes its missing values with: "<class 'dict'>", "<function f.<locals>.<lambda> at 0x7f>". */
const FACTORY = /<(?:[^<>\n]|<\w*>)*>/y;

const WORD = /[^\s,:(){}[\]"']+/y;
const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/y;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

function unquoted(text: string): string {
  return text
    .slice(1, -1)
    .replace(/\\(u[\da-fA-F]{4}|x[\da-fA-F]{2}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    );
}

/**
 * Parses JSON, or Python's printed literals, from pieces of text. Each entry of the outermost dict or list is handed
 * over as soon as it is complete, and then forgotten, so that the whole is never in memory as objects.
 */
export class LiteralParser {
  private readonly file: string;
  private readonly visit: (key: Literal, value: Literal, line: number) => void;
  private readonly stack: Open[] = [];
  private rest = '';
  private line = 1;
  private entries = 0;
  private values = 0;
  /** The brackets that were opened before the table, as in "defaultdict(". */
  private outerCalls = 0;
  private isClosed = false;
  /** Whether a value has ended and no comma or colon has followed. */
  private afterValue = false;

  constructor(file: string, visit: (key: Literal, value: Literal, line: number) => void) {
    this.file = file;
    this.visit = visit;
  }

  push(piece: string): void {
    const text = [this.rest, piece].join('');
    let at = 0;
    for (let next = 0; at < text.length && (next = this.token(text, at)) > at;) at = next;
    this.rest = text.slice(at);
    if (this.rest.length > LONGEST_TOKEN)
      this.fail(`a word, string or comment is longer than the limit of ${LONGEST_TOKEN} characters`);
  }

  finish(): void {
    // A newline ends a last word or comment, but is no line of the file.
    this.push('\n');
    this.line--;
    if (!this.isClosed) this.fail('the brackets are not closed, so the file may be cut short');
  }

  private fail(problem: string): never {
    throw refusal(placeAt(this.file, this.line), problem);
  }

  /** Reads the token at `at`, and returns where it ends; or `at`, if the rest of it has yet to come. */
  private token(text: string, at: number): number {
    const char = text[at];
    if (char === '\n') this.line++;
    if (char <= ' ' || char === '\u00a0') return at + 1;
    if (char === '#') return Math.max(at, text.indexOf('\n', at));
    if (this.isClosed && char === ')' && this.outerCalls-- > 0) return at + 1;
    if (this.isClosed) this.fail(`expected the end of the file, found ${show(char)}`);
    // An assignment such as "P = " may come first.
    if (!this.stack.length && char === '(') this.outerCalls++;
    if (!this.stack.length && char !== '{' && char !== '[') return at + 1;
    if (char === ',' || char === ':') this.separate(char);
    else if (char === '}' || char === ']' || char === ')') this.close(char);
    else if (this.afterValue) this.fail(`a comma or a colon is missing before ${show(char)}`);
    else if (char === '{' || char === '[' || char === '(') this.open(char, false);
    else if (char === '<' && this.stack.at(-1)!.isCall) return this.factory(text, at);
    else return char === '"' || char === "'" ? this.string(text, at) : this.word(text, at);
    return at + 1;
  }

  private string(text: string, at: number): number {
    STRING.lastIndex = at;
    if (!STRING.test(text)) return text.includes('\n', at) ? this.fail('a string is not closed') : at;
    this.add(unquoted(text.slice(at, STRING.lastIndex)));
    return STRING.lastIndex;
  }

  private factory(text: string, at: number): number {
    FACTORY.lastIndex = at;
    if (!FACTORY.test(text)) return text.includes('\n', at) ? this.fail('a closing > is missing') : at;
    this.add(null);
    return FACTORY.lastIndex;
  }

  private word(text: string, at: number): number {
    WORD.lastIndex = at;
    if (!WORD.test(text)) return at + 1;
    const end = WORD.lastIndex;
    if (end === text.length) return at;
    const word = text.slice(at, end);
    const value = CONSTANTS.has(word) ? CONSTANTS.get(word)! : parseNumber(word);
    if (text[end] === '(' && CALL.test(word)) {
      this.open('(', true);
      return end + 1;
    }
    if (Number.isNaN(value)) this.fail(`expected a number, a string, True or False, found ${show(word)}`);
    this.add(value);
    return end;
  }

  private separate(char: string): void {
    const { keys, items } = this.stack[this.stack.length - 1];
    const expected = keys && keys.length > items.length ? ':' : ',';
    if (!this.afterValue || char !== expected) this.fail(`${show(char)} is out of place`);
    this.afterValue = false;
  }

  private open(char: string, isCall: boolean): void {
    if (this.stack.length === DEEPEST) this.fail(`brackets nest deeper than the limit of ${DEEPEST}`);
    this.stack.push({
      keys: char === '{' ? [] : undefined,
      items: [],
      line: this.line,
      closer: CLOSERS[char],
      isCall,
    });
  }

  private close(char: string): void {
    const group = this.stack.pop()!;
    if (char !== group.closer) this.fail(`expected ${show(group.closer)}, found ${show(char)}`);
    if (group.keys && group.keys.length > group.items.length) this.fail('a key has no value');
    if (!this.stack.length) this.isClosed = true;
    else this.add(group.isCall ? this.argumentOf(group) : group);
  }

  private argumentOf({ items }: Group): Literal {
    const isOne = items.length === 1 || (items.length === 2 && items[0] === null);
    return isOne ? items.at(-1)! : this.fail(`expected one value in these brackets, found ${items.length}`);
  }

  private add(value: Literal): void {
    const { keys, items } = this.stack[this.stack.length - 1];
    this.afterValue = true;
    this.values = this.stack.length > 1 ? this.values + 1 : 0;
    if (this.values > MOST_VALUES) this.fail(`one state has more than the limit of ${MOST_VALUES} values`);
    if (keys && keys.length === items.length) keys.push(value);
    else if (this.stack.length > 1) items.push(value);
    else this.visit(keys ? keys.pop()! : this.entries++, value, this.line);
  }
}
