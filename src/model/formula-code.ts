// WGSL has no modules, and a declaration may even replace a built-in such as `max`. So the names that a formula
// declares get a prefix before it meets the kernels.
import { InputError } from '../errors.js';

/** A user's WGSL. */
export interface Code {
  /** With spaces for its comments, so that every line and column stays. */
  readonly text: string;
  /** The same, with PREFIX before each name that it declares and each table's. */
  readonly isolated: string;
  /** The names that it declares at module scope. */
  readonly declared: readonly string[];
}

/** No name in shaders/ begins with this, but for those that a formula supplies. */
export const PREFIX = 'user_';

/** WGSL's other line breaks, which all become line feeds. */
const LINE_BREAK = /\r\n|[\v\f\r\u0085\u2028\u2029]/g;
/** A name or a number, or one other character that is not white space. */
const TOKEN = /\p{XID_Continue}+|\P{Pattern_White_Space}/gu;
const DECLARATIONS = ['fn', 'const', 'struct', 'alias'];
/** Each would let a function depend on more than its arguments, or change how the kernels are compiled. */
const REFUSED = ['var', 'override', 'enable', 'requires', 'diagnostic'];

/** The built-in functions by which lanes meet. Not every compiler refuses them where only some lanes arrive. */
const COLLECTIVE = /^((workgroup|storage|texture)Barrier|workgroupUniformLoad|(subgroup|quad)[A-Z]\w*)$/;

/** An error at an offset of the user's text. */
export function codeError(text: string, offset: number, problem: string): InputError {
  const lines = text.slice(0, offset).split('\n');
  return new InputError(
    `At line ${lines.length}, column ${lines.at(-1)!.length + 1} of the code: ${problem}.`,
  );
}

/** Block comments nest. */
function blankComments(source: string): string {
  const marks = /\/\/|\/\*|\*\//g;
  const lineEnd = /\n|$/g;
  let [text, depth, start] = ['', 0, 0];
  for (let mark; (mark = marks.exec(source));) {
    if (depth === 0) start = mark.index;
    if (mark[0] === '/*') depth++;
    else if (mark[0] === '*/' && depth > 0) depth--;
    else if (mark[0] === '//' && depth === 0) {
      lineEnd.lastIndex = start;
      marks.lastIndex = lineEnd.exec(source)!.index;
    } else {
      // Its second character may begin a mark that does count.
      marks.lastIndex--;
      continue;
    }
    if (depth === 0)
      text += source.slice(text.length, start) + source.slice(start, marks.lastIndex).replace(/./g, ' ');
  }
  if (depth > 0) throw codeError(source, start, 'this comment never ends');
  return text + source.slice(text.length);
}

/** The names declared at module scope, and the offsets of the members of structures. */
function outline(
  text: string,
  tableNames: readonly string[],
): { declared: Set<string>; members: Set<number> } {
  const tokens = [...text.matchAll(TOKEN)];
  const [declared, members] = [new Set<string>(), new Set<number>()];
  const open: number[] = [];
  let declaration = '';
  tokens.forEach(({ 0: token, index: offset }, n) => {
    const [before, after] = [tokens[n - 1]?.[0], tokens[n + 1]?.[0]];
    if (token === '@') throw codeError(text, offset, 'a formula takes no attributes');
    if (token === '{') open.push(offset);
    else if (token === '}') open.pop();
    else if (before === '.' || (open.length > 0 && declaration === 'struct' && after === ':'))
      members.add(offset);
    else if (open.length === 0 && REFUSED.includes(token)) {
      throw codeError(
        text,
        offset,
        `a formula cannot have ${token} outside a function; use const, or tables`,
      );
    } else if (open.length === 0 && DECLARATIONS.includes(token) && after) {
      declaration = token;
      declared.add(after);
    }
  });
  if (open.length > 0) throw codeError(text, open.at(-1)!, 'this { is never closed');
  const call = tokens.find(
    ({ 0: token }, n) =>
      COLLECTIVE.test(token) &&
      tokens[n + 1]?.[0] === '(' &&
      !declared.has(token) &&
      !tableNames.includes(token),
  );
  if (call)
    throw codeError(text, call.index, `a formula cannot call ${call[0]}, which involves other states' lanes`);
  return { declared, members };
}

export function readCode(source: string, tableNames: readonly string[]): Code {
  const text = blankComments(source.replace(LINE_BREAK, '\n'));
  const { declared, members } = outline(text, tableNames);
  if (!declared.has('transition')) {
    throw new InputError('The code needs fn transition(state: u32, action: u32, event: u32) -> Outcome.');
  }
  const taken = tableNames.find((name) => declared.has(name) || name === 'Outcome');
  if (taken) throw new InputError(`${taken} names both a table and something in the code.`);
  // A name that has the prefix already gets it again, so that no two names become one.
  const isOwn = (name: string) => declared.has(name) || tableNames.includes(name) || name.startsWith(PREFIX);
  const isolated = text.replace(TOKEN, (token, offset) =>
    isOwn(token) && !members.has(offset) ? PREFIX + token : token,
  );
  return { text, isolated, declared: [...declared] };
}
