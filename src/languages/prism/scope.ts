import { show } from '../../check.js';
import { declare, lazily, type GivenConstants } from '../form/declarations.js';
import { FALSE, firstOf, joined, operate, TRUE } from '../form/expression.js';
import type { Expression } from '../form/types.js';
import { alike, apply, constantOf, need, numberLiteral, type Operator } from '../form/typing.js';
import type { Budget } from '../limits.js';
import { SourceError, Unsupported, type Place } from '../place.js';
import type { Definition, FileSyntax, Syntax, Word } from './syntax.js';
import { FUNCTIONS } from './tokens.js';

const SIGNS: Record<string, Operator> = {
  '!': 'not',
  '&': 'and',
  '|': 'or',
  '=>': 'implies',
  '<=>': 'iff',
  '^': 'pow',
};

/** The names that a file declares. Each gets its value when first used, so their order does not matter. */
export class Names {
  readonly values = new Map<string, () => Expression>();
  readonly formulas = new Map<string, Definition>();
}

/** Translates expressions, under a module's renaming. */
export class Scope {
  readonly names: Names;
  readonly budget: Budget;
  private readonly renaming?: ReadonlyMap<string, string>;
  private readonly expanded = new Map<string, () => Expression>();

  constructor(names: Names, budget: Budget, renaming?: ReadonlyMap<string, string>) {
    this.names = names;
    this.budget = budget;
    this.renaming = renaming;
  }

  declareAll({ constants, formulas }: FileSyntax, given: GivenConstants): void {
    for (const { text, type, value, place } of constants) {
      const what = `the constant ${text}`;
      given.declare(text, value !== undefined, place);
      this.declare({ text, place }, () => {
        if (!value) return given.valueOf(text, type, place);
        const result = this.translate(value, type, what);
        if (result.op !== 'fail') constantOf(result, what, place);
        return result;
      });
    }
    for (const formula of formulas) {
      this.declare(formula, () => this.expression(formula.value));
      this.names.formulas.set(formula.text, formula);
    }
  }

  declare({ text, place }: Word, make: () => Expression): void {
    declare(this.names.values, text, lazily(text, place, make), place);
  }

  rename(name: string): string {
    return this.renaming?.get(name) ?? name;
  }

  translate(syntax: Syntax, type: Parameters<typeof need>[1], what: string): Expression {
    return need(this.expression(syntax), type, what, syntax.place);
  }

  expression(syntax: Syntax): Expression {
    this.budget.enter(syntax.place);
    try {
      const { text, place } = syntax;
      if (syntax.kind === 'number') return numberLiteral(text, place);
      if (syntax.kind === 'truth') return text === 'true' ? TRUE : FALSE;
      if (syntax.kind === 'name') return this.named(syntax);
      if (syntax.kind === 'refused') throw new Unsupported(place, text);
      if (syntax.kind !== 'sign' && syntax.kind !== 'call' && syntax.kind !== 'cases')
        return this.special(syntax);
      const args: Expression[] = [];
      for (const arg of syntax.args) args.push(this.expression(arg));
      if (syntax.kind === 'cases') return cases(args, place);
      return syntax.kind === 'sign' ? signed(text, args, place) : called(this.rename(text), args, place);
    } finally {
      this.budget.leave();
    }
  }

  /** Labels and operators, which only a property may hold. */
  protected special({ kind, place }: Syntax): Expression {
    throw new SourceError(place, `${kind === 'label' ? 'a label' : 'this'} may stand only in a property`);
  }

  protected lookUp(name: string): (() => Expression) | undefined {
    return this.names.values.get(name);
  }

  private named({ text, place }: Word): Expression {
    // Formulas are written out before a module is renamed.
    const formula = this.renaming && this.names.formulas.get(text);
    if (formula && !this.expanded.has(text)) {
      this.expanded.set(
        text,
        lazily(text, place, () => this.expression(formula.value)),
      );
    }
    const value = formula ? this.expanded.get(text) : this.lookUp(this.rename(text));
    if (value) return value();
    throw new SourceError(place, `there is no variable, constant or formula ${show(this.rename(text))}`);
  }
}

function cases(args: Expression[], place: Place): Expression {
  const isTest = (_: Expression, i: number) => i % 2 === 0 && i < args.length - 1;
  const values = alike(
    args.filter((arg, i) => !isTest(arg, i)),
    place,
  );
  const tests = args.filter(isTest).map((test) => need(test, 'bool', 'what stands before "?"', place));
  return firstOf(
    tests.map((test, i) => [test, values[i]]),
    values.at(-1)!,
  );
}

function power(args: Expression[], place: Place, spelling: string): Expression {
  const result = apply('pow', args, place, spelling);
  return args.every(({ type }) => type === 'int') ? operate('whole', [result], place) : result;
}

function signed(sign: string, args: Expression[], place: Place): Expression {
  const spelling = `"${sign}"`;
  if (args.length === 1) return apply(SIGNS[sign] ?? 'negate', args, place, spelling);
  if (sign === '^') return power(args, place, spelling);
  return joined(args, (a, b) => apply(SIGNS[sign] ?? (sign as Operator), [a, b], place, spelling));
}

function called(name: string, args: Expression[], place: Place): Expression {
  if (!FUNCTIONS.includes(name)) {
    throw new SourceError(place, `there is no function ${show(name)}; there are ${FUNCTIONS.join(', ')}`);
  }
  if (name === 'pow') return power(args, place, name);
  if (name === 'mod') for (const arg of args) need(arg, 'int', 'each operand of mod', place);
  if ((name !== 'min' && name !== 'max') || !args.length) return apply(name as Operator, args, place);
  need(args[0], 'number', `each operand of ${name}`, place);
  return joined(args, (a, b) => apply(name, [a, b], place));
}
