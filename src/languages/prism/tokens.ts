import { createToken, Lexer, type IToken, type TokenType } from 'chevrotain';
import { show } from '../../check.js';
import { LIMITS } from '../limits.js';
import { SourceError, type SourceText } from '../place.js';

export const TOKENS: TokenType[] = [];

function token(
  label: string,
  pattern: RegExp | string,
  more: Partial<Parameters<typeof createToken>[0]> = {},
) {
  const type = createToken({ name: `T${TOKENS.length}`, label, pattern, ...more });
  TOKENS.push(type);
  return type;
}

/** A kind of token that the lexer never makes by itself. */
const derived = (label: string) => token(label, Lexer.NA);
const sign = (text: string, ...categories: TokenType[]) => token(`"${text}"`, text, { categories });
const word = (text: string) => token(`"${text}"`, new RegExp(`${text}\\b(?!')`));

export const Infix = derived('an operator');
export const Comparison = derived('a comparison');
export const Callee = derived('a function');
export const Operator = derived('P, R, S or T');
export const Prefix = derived('F, G or X');
export const Until = derived('U, W or R');
/** A whole part of a property that is not solved. Its payload says what it is. */
export const Refused = derived('a property');

token('a space', /\s+|\/\/.*|\/\*[^]*?\*\//, { group: Lexer.SKIPPED, line_breaks: true });
export const Dots = sign('..');
export const Numeral = token('a number', /(\d+\.(?!\.)\d*|\.\d+|\d+)([eE][+-]?\d+)?/);
export const Quoted = token('a name in quotes', /"[^"\n]*"/, { line_breaks: false });
export const Arrow = sign('->');
export const Markovian = sign('<>');
for (const text of ['<=>', '=>', '!=', '*', '^']) sign(text, Infix);
for (const text of ['<=', '>=', '>']) sign(text, Infix, Comparison);
export const Less = sign('<', Infix, Comparison);
export const [Equals, Plus, Minus, Slash, And, Bar] = [...'=+-/&|'].map((text) => sign(text, Infix));
export const [Not, Question, Colon, Semicolon, Comma] = [...'!?:;,'].map((text) => sign(text));
export const [Open, Close, OpenSquare, CloseSquare, OpenCurly, CloseCurly] = [...'()[]{}'].map((text) =>
  sign(text),
);
export const [Const, Formula, Label, Global, True, False] = 'const formula label global true false'
  .split(' ')
  .map(word);
export const [Module, EndModule, Rewards, EndRewards] = 'module endmodule rewards endrewards'
  .split(' ')
  .map(word);
export const [Init, EndInit, System, EndSystem] = 'init endinit system endsystem'.split(' ').map(word);
export const Primed = token("a variable with a ' after it", /[A-Za-z_]\w*'/);
export const Name = token('a name', /[A-Za-z_]\w*/);

export const FUNCTIONS = ['min', 'max', 'floor', 'ceil', 'round', 'pow', 'mod', 'log'];

const lexer = new Lexer(TOKENS, { positionTracking: 'onlyOffset', recoveryEnabled: false });

export function retag(target: IToken, tokenType: TokenType): void {
  Object.assign(target, { tokenType, tokenTypeIdx: tokenType.tokenTypeIdx });
}

export function tokenize(source: SourceText): IToken[] {
  const { text } = source;
  if (text.length > LIMITS.prismCharacters) {
    throw new SourceError(
      { source, offset: 0 },
      `a PRISM file may have at most ${LIMITS.prismCharacters} characters`,
    );
  }
  const lastOpening = text.replace(/\/\/.*|"[^"\n]*"|\/\*[^]*?\*\/|(\/\*[^]*)/g, (all, open) =>
    open ? '\0' : ' '.repeat(all.length),
  );
  if (lastOpening.length < text.length) {
    throw new SourceError({ source, offset: lastOpening.length - 1 }, 'this comment is never closed');
  }
  const { tokens, errors } = lexer.tokenize(text);
  if (errors.length) {
    const { offset } = errors[0];
    const found = String.fromCodePoint(text.codePointAt(offset)!);
    const problem = found === '"' ? 'this quote is never closed' : `${show(found)} has no meaning here`;
    throw new SourceError({ source, offset }, problem);
  }
  tokens.forEach((name, i) => {
    if (name.tokenType !== Name || tokens[i + 1]?.tokenType !== Open) return;
    // In "F<=k(x=1)" and "F<=2*k (x=1)" the name ends a bound.
    const isApart = tokens[i + 1].startOffset > name.startOffset + name.image.length;
    const mayBeBound = isApart || /^[<>=]/.test(tokens[i - 1]?.image ?? '');
    if (!mayBeBound || [...FUNCTIONS, 'func', 'filter'].includes(name.image)) retag(name, Callee);
  });
  return tokens;
}
