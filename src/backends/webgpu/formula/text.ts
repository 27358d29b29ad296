import exactRows from '../../../../shaders/formula/exact.wgsl?raw';
import searchRows from '../../../../shaders/formula/search.wgsl?raw';
import formula from '../../../../shaders/formula/formula.wgsl?raw';
import tiles from '../../../../shaders/formula/tiles.wgsl?raw';
import solo from '../../../../shaders/rows/lanes-solo.wgsl?raw';
import formulaRows from '../../../../shaders/formula/rows.wgsl?raw';
import rowInterface from '../../../../shaders/rows/rows.wgsl?raw';
import wide from '../../../../shaders/common/wide.wgsl?raw';
import { InputError } from '../../../errors.js';
import { codeError, PREFIX } from '../../../model/formula-code.js';
import type { FormulaModel, FormulaTable } from '../../../model/formula.js';
import type { Gpu } from '../gpu.js';
import { OWN_TABLES } from './tables.js';

const OUTCOME = 'struct Outcome { next: u32, reward: f32 }';

/** The functions of a state and an action that the code may leave out. */
const OPTIONAL = [
  { name: 'allowed', type: 'bool', usual: 'true' },
  { name: 'distribution', type: 'u32', usual: '0' },
  { name: 'rewardIndex', type: 'u32', usual: '0' },
];

const typeOf = (table: FormulaTable) =>
  table instanceof Float32Array ? 'f32' : table instanceof Int32Array ? 'i32' : 'u32';

/** The row source of a model: for the exact kernels, or for the search in either order. */
export function rowText(model: FormulaModel, use: 'exact' | 'search' | 'tiles'): string {
  const { code, tables, weights } = model;
  const readers = Object.entries(tables).map(([name, table], index) => {
    const word = `formula.words[entryAt(${OWN_TABLES.length + index}, index, 1)]`;
    return `fn ${PREFIX}${name}(index: u32) -> ${typeOf(table)} { return bitcast<${typeOf(table)}>(${word}); }`;
  });
  const defaults = OPTIONAL.filter(({ name }) => !code.declared.includes(name)).map(
    ({ name, type, usual }) => `fn ${PREFIX}${name}(state: u32, action: u32) -> ${type} { return ${usual}; }`,
  );
  return [
    `const WEIGHTED = ${weights !== undefined};`,
    `const WITH_REWARDS = ${code.declared.includes('rewardIndex')};`,
    `const TILED = ${use === 'tiles'};`,
    rowInterface + solo + formula + formulaRows + (use === 'exact' ? wide + exactRows : searchRows),
    use === 'tiles' ? tiles : '',
    OUTCOME,
    ...readers,
    ...defaults,
    code.isolated,
  ].join('\n');
}

/** Lines that complete the code without the kernels, each with what an error in it means. */
function scaffold({ code, tables }: FormulaModel): { line: string; meaning: string }[] {
  const use = (signature: string, statement: string) => ({
    // A function each, since naga places an error at the start of its function.
    line: `fn wessels_${signature.split('(')[0]}(lane: u32) { ${statement}; }`,
    meaning: `The code must have fn ${signature}`,
  });
  const whole = 'The code is incomplete, or declares a name that is taken';
  return [
    { line: OUTCOME, meaning: whole },
    ...Object.entries(tables).map(([name, table]) => ({
      line: `fn ${name}(index: u32) -> ${typeOf(table)} { return 0; }`,
      meaning: `WGSL does not allow a table to be called ${name}`,
    })),
    use(
      'transition(state: u32, action: u32, event: u32) -> Outcome',
      'let result: Outcome = transition(lane, lane, lane)',
    ),
    ...OPTIONAL.filter(({ name }) => code.declared.includes(name)).map(({ name, type }) =>
      use(`${name}(state: u32, action: u32) -> ${type}`, `let result: ${type} = ${name}(lane, lane)`),
    ),
  ];
}

/**
 * A compiler's message without its quotation of the code. Tint's says all in its first line. naga's begins with a line
 * break and a heading, and may give the cause in notes at its end.
 */
function gistOf(message: string): string {
  const [first, ...rest] = message.trim().split('\n');
  const notes = rest.flatMap((line) => /^\s+= (.*)/.exec(line)?.[1] ?? []);
  return [first.replace(/^Shader .*?error: /, ''), ...notes].join(': ');
}

/**
 * Compiles the code as it was written, with none of the kernels. So errors have the user's own names and places, and
 * code that passes cannot refer to anything of the kernels'.
 */
export async function checkCode(gpu: Gpu, model: FormulaModel): Promise<void> {
  const { text } = model.code;
  const taken = OPTIONAL.find(({ name }) => Object.hasOwn(model.tables, name));
  if (taken)
    throw new InputError(`A table cannot be called ${taken.name}: that is a function of the formula.`);
  const added = scaffold(model);
  const code = [text, ...added.map(({ line }) => line)].join('\n');
  let module!: GPUShaderModule;
  await gpu.watch(() => (module = gpu.device.createShaderModule({ code })));
  const error = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
  if (!error) return;
  const problem = gistOf(error.message);
  const index = added.length - 1 - (code.split('\n').length - error.lineNum);
  if (index >= 0) throw new InputError(`${added[Math.min(index, added.length - 1)].meaning} (${problem}).`);
  const lineStart = text
    .split('\n', Math.max(0, error.lineNum - 1))
    .reduce((sum, line) => sum + line.length + 1, 0);
  throw codeError(text, lineStart + Math.max(0, error.linePos - 1), problem);
}
