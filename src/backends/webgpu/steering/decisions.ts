// Translates a program's rules into WGSL.
import { SCALAR_COUNT } from '../../backend.js';
import type { Program, Stage } from '../../steering/program.js';
import { parseRule, type Expression, type Statement } from '../../steering/rule.js';
import { entryOf } from '../cache.js';
import { scalarKernel } from '../fusion.js';
import type { Kernel } from '../kernels.js';
import { MOST_NAMES, MOST_STAGES } from '../record.js';

/** A program's rules on the device. */
export interface Decisions {
  /** The memory, in the order of the registers that follow the search's own. */
  readonly names: readonly string[];
  readonly kernel: Kernel;
}

function translate(rules: readonly string[], inputs: readonly string[]): Decisions {
  const used = rules.flatMap((rule) => [...parseRule(rule).names]);
  const names = [...new Set(['next', 'spent', ...inputs, ...used])];
  if (names.length > MOST_NAMES || rules.length > MOST_STAGES) {
    throw new Error(`A program has at most ${MOST_NAMES} names and ${MOST_STAGES} stages.`);
  }
  const registerOf = (name: string) => SCALAR_COUNT + names.indexOf(name);

  function value(expression: Expression): string {
    if (typeof expression === 'number') return `${Math.fround(expression).toExponential()}f`;
    if ('name' in expression) return `control.registers[${registerOf(expression.name)}]`;
    if ('register' in expression) return `tamed(${expression.register})`;
    const { operator } = expression;
    const [a, b, c] = expression.operands.map(value);
    if (operator === '?') return `select(${c}, ${b}, ${a} != 0.0)`;
    if (operator === '&&' || operator === '||') return `f32((${a} != 0.0) ${operator[0]} (${b} != 0.0))`;
    if (/^[a-z]/.test(operator)) return `${operator}(${b ? `${a}, ${b}` : a})`;
    return `f32((${a} ${operator} ${b}))`;
  }

  function block(statements: readonly Statement[]): string {
    const lines = statements.map((statement) =>
      'name' in statement
        ? `${value(statement)} = ${value(statement.value)};`
        : `if (${value(statement.test)} != 0.0) ${block(statement.yes)} else ${block(statement.no)}`,
    );
    return `{\n${lines.join('\n')}\n}`;
  }

  const cases = [...new Set(rules)].map((rule) => {
    const stages = rules.flatMap((other, stage) => (other === rule ? [`${stage}u`] : []));
    return `case ${stages.join(', ')}: ${block(parseRule(rule).statements)}`;
  });
  const text = `
    const STAGES = ${rules.length}u;
    const NEXT = ${registerOf('next')}u;
    const SPENT = ${registerOf('spent')}u;
    fn decide(stage: u32) { switch (stage) { ${cases.join('\n')} default: {} } }`;
  return { names, kernel: scalarKernel(text) };
}

/** Rules depend on no model, so each method has one or two kernels. */
const translated = new Map<string, Decisions>();

export function decisionsOf(stages: readonly Stage[], { inputs }: Program): Decisions {
  const rules = stages.map(({ rule }) => rule);
  return entryOf(translated, [...inputs, ...rules].join('\0'), () => translate(rules, inputs));
}
