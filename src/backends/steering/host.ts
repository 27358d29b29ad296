// Runs a program on the host, for every backend that has no steering of its own.
import type { Search } from '../backend.js';
import { numberStages, type Memory, type Program } from './program.js';
import { HUGE, parseRule, type Expression, type Operator, type Statement } from './rule.js';

const OPERATIONS: Record<Operator, (a: number, b: number, c: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '<': (a, b) => Number(a < b),
  '<=': (a, b) => Number(a <= b),
  '>': (a, b) => Number(a > b),
  '>=': (a, b) => Number(a >= b),
  '==': (a, b) => Number(a === b),
  '&&': (a, b) => Number(a !== 0 && b !== 0),
  '||': (a, b) => Number(a !== 0 || b !== 0),
  '?': (a, b, c) => (a ? b : c),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  abs: Math.abs,
  floor: Math.floor,
  log: Math.log,
  sqrt: Math.sqrt,
};

function evaluate(expression: Expression = 0, memory: Memory, registers: Float64Array): number {
  if (typeof expression === 'number') return expression;
  if ('name' in expression) return memory.get(expression.name) ?? 0;
  if ('register' in expression) {
    const value = registers[expression.register];
    return value < HUGE ? Math.max(value, -HUGE) : HUGE;
  }
  const { operator, operands } = expression;
  return OPERATIONS[operator](
    evaluate(operands[0], memory, registers),
    evaluate(operands[1], memory, registers),
    evaluate(operands[2], memory, registers),
  );
}

function execute(statements: readonly Statement[], memory: Memory, registers: Float64Array): void {
  for (const statement of statements) {
    if ('name' in statement) memory.set(statement.name, evaluate(statement.value, memory, registers));
    else
      execute(evaluate(statement.test, memory, registers) ? statement.yes : statement.no, memory, registers);
  }
}

const NO_REGISTERS = new Float64Array();

export async function runOnHost(program: Program, search: Pick<Search, 'read'>): Promise<void> {
  const { memory } = program;
  const stages = numberStages(program);
  for (let stage; (stage = stages[memory.get('next')!]);) {
    if (stage.prepare) await stage.prepare();
    const times = Math.max(1, Math.floor(stage.repeats?.() ?? 1));
    for (let n = 0; n < times; n++) stage.work?.();
    memory.set('times', times).set('spent', memory.get('spent')! + times * stage.cost);
    stage.look?.();
    const { statements, readsRegisters } = parseRule(stage.rule);
    // A reading is also what lets the event loop run.
    execute(statements, memory, readsRegisters || stage.repeats ? await search.read() : NO_REGISTERS);
    program.watch();
  }
}
