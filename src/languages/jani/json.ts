import { printParseErrorCode, visit } from 'jsonc-parser';
import { show } from '../../check.js';
import { LIMITS } from '../limits.js';
import { SourceError, type Place, type SourceText } from '../place.js';

type Content = Map<string, Json> | Json[] | string | number | boolean | null;

/** A JSON value that knows where it stands. Each accessor refuses any other kind of value. */
export class Json implements Place {
  readonly source: SourceText;
  readonly offset: number;
  readonly content: Content;

  constructor(source: SourceText, offset: number, content: Content) {
    this.source = source;
    this.offset = offset;
    this.content = content;
  }

  expected(what: string): never {
    const { content } = this;
    const found = content instanceof Map ? 'an object' : Array.isArray(content) ? 'a list' : show(content);
    throw new SourceError(this, `expected ${what}, found ${found}`);
  }

  optional(key: string): Json | undefined {
    return this.content instanceof Map ? this.content.get(key) : this.expected(`an object`);
  }

  get(key: string): Json {
    const value = this.optional(key);
    if (!value) throw new SourceError(this, `this object needs the key "${key}"`);
    return value;
  }

  /** Refuses a key that is not known, since a misspelt one would change the model unnoticed. */
  only(keys: readonly string[]): this {
    if (!(this.content instanceof Map)) this.expected('an object');
    for (const [key, value] of this.content) {
      if (keys.includes(key) || key === 'comment' || key.startsWith('x-')) continue;
      throw new SourceError(value, `${show(key)} has no meaning here; the keys are ${keys.join(', ')}`);
    }
    return this;
  }

  get items(): Json[] {
    return Array.isArray(this.content) ? this.content : this.expected('a list');
  }

  /** A list that may be left out. */
  list(key: string): Json[] {
    return this.optional(key)?.items ?? [];
  }

  get text(): string {
    return typeof this.content === 'string' ? this.content : this.expected('a name');
  }

  flag(key: string): boolean {
    const value = this.optional(key);
    return value
      ? typeof value.content === 'boolean'
        ? value.content
        : value.expected('true or false')
      : false;
  }

  /** The operator of an expression, if it has one. */
  get op(): string | undefined {
    return this.content instanceof Map ? this.content.get('op')?.text : undefined;
  }

  /** A number as it is written, which f64 may not hold. */
  get numeral(): string {
    const pattern = /[-+.\de]+/iy;
    pattern.lastIndex = this.offset;
    return pattern.exec(this.source.text)![0];
  }
}

export function parseJson(source: SourceText): Json {
  const top: Json[] = [];
  const open: (Map<string, Json> | Json[])[] = [top];
  let [key, count] = ['', 0];
  function fail(offset: number, problem: string): never {
    throw new SourceError({ source, offset }, problem);
  }
  function add(content: Content, offset: number): void {
    if (++count > LIMITS.janiValues) fail(offset, `a JANI file may hold at most ${LIMITS.janiValues} values`);
    const [parent, value] = [open.at(-1)!, new Json(source, offset, content)];
    if (Array.isArray(parent)) parent.push(value);
    else if (key === 'comment' || content === null) return;
    else if (parent.has(key)) fail(offset, `the key ${show(key)} stands twice`);
    else parent.set(key, value);
  }
  function begin(content: Map<string, Json> | Json[], offset: number): void {
    add(content, offset);
    if (open.push(content) > LIMITS.janiNesting)
      fail(offset, `JSON may nest at most ${LIMITS.janiNesting} deep`);
  }
  visit(source.text, {
    onObjectBegin: (offset) => begin(new Map(), offset),
    onArrayBegin: (offset) => begin([], offset),
    onObjectEnd: () => void open.pop(),
    onArrayEnd: () => void open.pop(),
    onObjectProperty: (name) => void (key = name),
    onLiteralValue: add,
    onError(code, offset) {
      const words = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      fail(offset, `this is not valid JSON (${words.toLowerCase()})`);
    },
  });
  return top[0];
}
