// In a property, a letter such as T or F is an operator or a name by what stands around it.
import { tokenMatcher, type IToken } from 'chevrotain';
import * as T from './tokens.js';

const OPERATOR = /^([PRST]|LRA)((?:min|max){0,2})$/;
const CLOSING = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

/** For each opening bracket, the index of its partner. */
function pairBrackets(tokens: IToken[]): Map<number, number> {
  const partners = new Map<number, number>();
  const open: number[] = [];
  tokens.forEach(({ image }, i) => {
    if (CLOSING.has(image)) open.push(i);
    else if (open.length && image === CLOSING.get(tokens[open.at(-1)!].image)) partners.set(open.pop()!, i);
  });
  return partners;
}

class Context {
  private readonly tokens: IToken[];
  private readonly partners: Map<number, number>;

  constructor(tokens: IToken[]) {
    this.tokens = tokens;
    this.partners = pairBrackets(tokens);
  }

  text(i: number): string {
    return this.tokens[i]?.image ?? '';
  }

  /** The index after the token at i, and after all that it encloses. */
  private past(i: number): number {
    return (this.partners.get(i) ?? i) + 1;
  }

  /** If an operator such as R{"time"}max=? starts here, the index of its opening square bracket. */
  bodyOf(start: number): number | undefined {
    if (!OPERATOR.test(this.text(start))) return undefined;
    let i = start + 1;
    if (this.text(i) === '(' || (this.text(i) === '[' && this.past(i) === i + 3)) i = this.past(i);
    while (/^(\{|\/|(min|max)+)$/.test(this.text(i))) i = this.past(i);
    if (this.text(i) === '=' && this.text(i + 1) === '?') return i + 2;
    if (!this.tokens[i] || !tokenMatcher(this.tokens[i], T.Comparison)) return undefined;
    for (i++; /^([-+*/^(]|[\w.][\w.+-]*)$/.test(this.text(i)) && !/^[FGXUW]$/.test(this.text(i));)
      i = this.past(i);
    return this.text(i) === '[' ? i : undefined;
  }

  /** What is not solved about the operator between these indices, if anything. */
  private objection(start: number, body: number, end: number): string | undefined {
    for (let i = start; i < end; i++) {
      const [text, next] = [this.text(i), this.text(i + 1)];
      if (i < body) {
        if (/(min|max){2}$/.test(text)) return 'games and interval models';
        if (text === '}' && next === '/') return 'ratios of rewards';
        if (i === start && next === '(') return 'operators with a modifier';
        if (i === start && next === '[' && this.text(i + 2) !== 'exp')
          return 'measures other than the expectation';
      } else if (/^[FGUC]$/.test(text) && (next === '{' || (next === '^' && this.text(i + 2) === '{'))) {
        return 'reward bounds';
      } else if (text === '|' && next === '|') return 'conditional properties';
      else if (text === 'Cdiscount') return 'discounted properties';
      else if (i > body && OPERATOR.test(text) && this.bodyOf(i) !== undefined) return 'nested properties';
    }
    return undefined;
  }

  /** If something that is not solved starts here: what it is, and the index after it. */
  refusal(i: number): [string, number] | undefined {
    const [text, next] = [this.text(i), this.text(i + 1)];
    if (next === '(' && text === 'multi') return ['multi-objective properties', this.past(i + 1)];
    if (next === '(' && text === 'quantile') return ['quantiles', this.past(i + 1)];
    if (next === '[' && /^[AE]$/.test(text)) return ['the path quantifiers A and E', this.past(i + 1)];
    if (text === next && /^[<[]$/.test(text)) {
      let end = i + 2;
      while (/^([\w,:*>\]]+)$/.test(this.text(end)) && this.bodyOf(end) === undefined) end++;
      return ['games', this.past(this.bodyOf(end) ?? end)];
    }
    const body = this.bodyOf(i);
    if (body === undefined) return undefined;
    const objection = this.objection(i, body, this.past(body));
    return objection === undefined ? undefined : [objection, this.past(body)];
  }
}

/** The tokens of a properties file, with operators marked, and each part that is not solved as one token. */
export function markOperators(tokens: IToken[], isDeclared: (name: string) => boolean): IToken[] {
  const context = new Context(tokens);
  const marked: IToken[] = [];
  let squares = 0;
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i];
    // An element of a JANI array, such as queue[0], is a name.
    while (
      context.text(i + 1) === '[' &&
      /^\d+]$/.test(context.text(i + 2) + context.text(i + 3)) &&
      token.tokenType === T.Name
    ) {
      token.image += `[${context.text(i + 2)}]`;
      i += 3;
    }
    const { image } = token;
    const refusal = context.refusal(i);
    squares += refusal ? 0 : Number(image === '[') - Number(image === ']');
    if (refusal) {
      T.retag(token, T.Refused);
      [token.payload, i] = [refusal[0], refusal[1] - 1];
    } else if (context.bodyOf(i) !== undefined) {
      T.retag(token, T.Operator);
      // Storm's R[exp] is the plain expectation.
      if (context.text(i + 1) === '[') i += 3;
    } else if (squares > 0 && /^[FGX]$/.test(image)) {
      if (!isDeclared(image) || /^["\w(!]/.test(context.text(i + 1))) T.retag(token, T.Prefix);
    } else if (squares > 0 && /^[UWR]$/.test(image)) {
      const before = marked.at(-1)!;
      if (/["\w)]$|\d]$/.test(before.image) && before.tokenType !== T.Prefix && before.tokenType !== T.Until)
        T.retag(token, T.Until);
    }
    marked.push(token);
  }
  return marked;
}
