import { show } from '../../check.js';
import { all, choose, FALSE, failure, integer, joined, literal, read, TRUE } from '../form/expression.js';
import { makeVariable } from '../form/declarations.js';
import type { Expression, Variable } from '../form/types.js';
import { alike, apply, countOf, need, numberLiteral, type Operator } from '../form/typing.js';
import { LIMITS, type Budget } from '../limits.js';
import { E, PI } from '../numbers/powers.js';
import { SourceError, Unsupported } from '../place.js';
import { element, flatten, scalar, zip, type Tree, type Value } from './arrays.js';
import type { Json } from './json.js';

const same = (names: string) => names.split(' ').map((name) => [name, name as Operator] as const);
const UNARY = new Map<string, Operator>([['¬', 'not'], ...same('floor ceil abs sgn trc exp')]);
const BINARY = new Map<string, Operator>([
  ...Object.entries({
    '∧': 'and',
    '∨': 'or',
    '⇒': 'implies',
    '≠': '!=',
    '≤': '<=',
    '≥': '>=',
    '%': 'mod',
  } as const),
  ...same('= < > + - * / pow log min max'),
]);
const ASSOCIATIVE = ['∧', '∨', '+', '*'];
const CONSTANTS = new Map([
  ['e', E],
  ['π', PI],
]);

/** A whole number that the model leaves to the policy. */
export interface Selection {
  variable: Variable;
  constraint: Expression;
}

/** Where an expression stands, which says what its variables mean. */
export interface Context {
  /** In a `state`, locations give the transient values. During a `step` and `after` it, assignments do. */
  moment: 'state' | 'step' | 'after';
  /** Receives each nondeterministic selection, where those are allowed. */
  selections?: Selection[];
  /** Translates the operators of properties. */
  extension?: (json: Json, scope: Scope) => Expression | undefined;
}

export const IN_STATE: Context = { moment: 'state' };

export interface Binding {
  value(context: Context): Value;
  /** Present for a variable. */
  cells?: Tree<Variable>;
}

interface Routine {
  json: Json;
  /** Its calls under way. */
  depth: number;
  results: Map<string, Value>;
}

const ids = new WeakMap<Expression, number>();
let lastId = 0;

function keyOf(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(keyOf)}]`;
  if (value.value && Number.isFinite(value.low)) return `${value.type}${value.low}`;
  if (!ids.has(value)) ids.set(value, ++lastId);
  return String(ids.get(value));
}

/** The names of the model, of an automaton, or of a function's body. */
export class Scope {
  readonly bindings = new Map<string, Binding>();
  readonly routines = new Map<string, Routine>();
  readonly budget: Budget;
  private readonly parent?: Scope;
  /** Within a recursion, a branch that is not taken must not be written out. */
  private isRecursive: boolean;

  constructor(budget: Budget, parent?: Scope) {
    this.budget = budget;
    this.parent = parent;
    this.isRecursive = parent?.isRecursive ?? false;
  }

  find(name: Json): Binding {
    const binding = this.bindings.get(name.text) ?? this.parent?.find(name);
    if (binding) return binding;
    throw new SourceError(name, `there is no variable or constant ${show(name.text)}`);
  }

  expression(json: Json, context = IN_STATE): Expression {
    return scalar(this.value(json, context), json);
  }

  typed(json: Json, type: 'bool' | 'number', what: string, context = IN_STATE): Expression {
    return need(this.expression(json, context), type, what, json);
  }

  value(json: Json, context: Context): Value {
    const { content } = json;
    if (typeof content === 'boolean') return content ? TRUE : FALSE;
    if (typeof content === 'number') return numberLiteral(json.numeral, json);
    this.budget.enter(json);
    try {
      if (typeof content === 'string') return this.find(json).value(context);
      if (!(content instanceof Map)) json.expected('an expression');
      const op = json.op ?? '';
      if (!BINARY.has(op)) return this.other(json, op, context);
      const operands: Value[] = [];
      for (const operand of operandsOf(json, op)) {
        const value = this.value(operand, context);
        if (this.isRecursive && value === (op === '∧' ? FALSE : op === '∨' && TRUE)) return value;
        operands.push(value);
      }
      if (Array.isArray(operands[0]) && (op === '=' || op === '≠')) {
        const alikeAll = all(flatten(zip(operands, json, this.budget, (pair) => apply('=', pair, json))));
        return op === '=' ? alikeAll : apply('not', [alikeAll], json);
      }
      const scalars = operands.map((operand) => scalar(operand, json));
      return joined(scalars, (a, b) => apply(BINARY.get(op)!, [a, b], json, op));
    } finally {
      this.budget.leave();
    }
  }

  private with(name: Json, value: Value): Scope {
    const inner = new Scope(this.budget, this);
    inner.bindings.set(name.text, { value: () => value });
    return inner;
  }

  private other(json: Json, op: string, context: Context): Value {
    if (op === 'ite') return this.conditional(json, context);
    if (op === 'call') return this.call(json, context, this);
    if (/^(trc|floor|ceil)$/.test(op) && json.get('exp').op === 'nondet')
      return this.select(json.get('exp'), context);
    if (UNARY.has(op)) return apply(UNARY.get(op)!, [this.expression(json.get('exp'), context)], json, op);
    if (op === 'aa') {
      return element(
        this.value(json.get('exp'), context),
        this.expression(json.get('index'), context),
        json,
        this.budget,
      );
    }
    if (op === 'av' || op === 'ac') return this.array(json, context);
    const constant = json.optional('constant');
    if (constant)
      return literal(CONSTANTS.get(constant.text) ?? constant.expected('"e" or "π"'), 'real', json);
    const extended = context.extension?.(json, this);
    if (extended) return extended;
    if (json.optional('distribution')) throw new Unsupported(json, 'samples of distributions');
    if (op === 'nondet') throw new Unsupported(json, 'selections among real numbers (nondet without trc)');
    if (/^a?(sin|cos|tan|cot|sec|csc)h?$/.test(op)) throw new Unsupported(json, 'trigonometric functions');
    return json.get('op').expected('an operator that may stand here');
  }

  private conditional(json: Json, context: Context): Value {
    const test = this.typed(json.get('if'), 'bool', 'a condition', context);
    if (test.value && this.isRecursive) return this.value(json.get(test.low ? 'then' : 'else'), context);
    const branches = [this.value(json.get('then'), context), this.value(json.get('else'), context)];
    return zip(branches, json, this.budget, (pair) =>
      choose(test, ...(alike(pair, json) as [Expression, Expression])),
    );
  }

  private array(json: Json, context: Context): Value {
    const listed = json.op === 'av' ? json.get('elements').items : undefined;
    const length =
      listed?.length ?? countOf(this.expression(json.get('length'), context), 'the length of an array', json);
    if (length < 1) throw new SourceError(json, 'an array needs at least one element');
    this.budget.spend(json, length);
    if (listed) return listed.map((item) => this.value(item, context));
    return Array.from({ length }, (_, i) =>
      this.with(json.get('var'), integer(i)).value(json.get('exp'), context),
    );
  }

  select(json: Json, { selections, ...context }: Context): Expression {
    if (!selections) throw new Unsupported(json, 'nondeterministic selections outside an assignment');
    const variable = makeVariable(json.get('var').text, { type: 'int' }, undefined, json);
    const constraint = this.with(json.get('var'), read(variable)).typed(
      json.get('exp'),
      'bool',
      'a constraint',
      context,
    );
    selections.push({ variable, constraint });
    return read(variable);
  }

  private call(json: Json, context: Context, caller: Scope): Value {
    const name = json.get('function');
    const routine = this.routines.get(name.text);
    if (!routine) return this.parent?.call(json, context, caller) ?? name.expected('the name of a function');
    const [parameters, given] = [routine.json.list('parameters'), json.list('args')];
    if (parameters.length !== given.length) {
      throw new SourceError(json, `${name.text} takes ${parameters.length} arguments, found ${given.length}`);
    }
    const args = given.map((arg) => caller.value(arg, context));
    const key = context.moment + keyOf(args);
    let result = routine.results.get(key);
    if (result) return result;
    if (routine.depth === LIMITS.recursion) {
      const type = routine.json.get('type').content === 'bool' ? 'bool' : 'int';
      return failure(`a function may call itself at most ${LIMITS.recursion} deep`, type, json);
    }
    const body = new Scope(this.budget, this);
    parameters.forEach((parameter, i) =>
      body.bindings.set(parameter.get('name').text, { value: () => args[i] }),
    );
    body.isRecursive = routine.depth++ > 0;
    try {
      result = body.value(routine.json.get('body'), { moment: context.moment });
    } finally {
      routine.depth--;
    }
    routine.results.set(key, result);
    return result;
  }
}

/** The operands in order. A chain of one associative operator counts as one operation, however it is nested. */
function operandsOf(json: Json, op: string): Json[] {
  if (!ASSOCIATIVE.includes(op)) return [json.get('left'), json.get('right')];
  const operands: Json[] = [];
  for (const open = [json]; open.length;) {
    const next = open.pop()!;
    if (next.op === op) open.push(next.get('right'), next.get('left'));
    else operands.push(next);
  }
  return operands;
}
