import {
  checkVariableCount,
  declare,
  lazily,
  makeVariable,
  type GivenConstants,
} from '../form/declarations.js';
import { and, any, choose, failure, FALSE, firstOf, literal, or, read, TRUE } from '../form/expression.js';
import type { Expression, Type, Variable } from '../form/types.js';
import { apply, constantOf, countOf, need } from '../form/typing.js';
import { SourceError, Unsupported, type Place } from '../place.js';
import {
  flatten,
  mapTree,
  narrow,
  scalar,
  wholeNumber,
  type Reference,
  type Tree,
  type Value,
} from './arrays.js';
import type { Json } from './json.js';
import { IN_STATE, type Context, type Scope } from './scope.js';

/** The type of each element, for an array. */
interface Declared {
  type: Type;
  dimensions: number;
  bounds: (Json | undefined)[];
}

function typeOf(json: Json): Declared {
  const { content } = json;
  if (content === 'bool' || content === 'int' || content === 'real')
    return { type: content, dimensions: 0, bounds: [] };
  if (content === 'clock' || content === 'continuous')
    throw new Unsupported(json, 'clocks and continuous variables');
  if (typeof content === 'string') json.expected('a type');
  const kind = json.only(['kind', 'base', 'lower-bound', 'upper-bound', 'ref']).get('kind');
  if (kind.text === 'datatype' || kind.text === 'option') throw new Unsupported(json, 'datatypes');
  const base = typeOf(json.get('base'));
  if (kind.text === 'array') return { ...base, dimensions: base.dimensions + 1 };
  if (kind.text !== 'bounded') kind.expected('"bounded" or "array"');
  if (base.type === 'bool' || base.dimensions) json.get('base').expected('"int" or "real"');
  return { ...base, bounds: [json.optional('lower-bound'), json.optional('upper-bound')] };
}

/** JANI's powers are real, and tools assign them to integers all the same. So a real passes if it is whole. */
function converted(e: Expression, type: Type, what: string, place: Place): Expression {
  return type === 'int' ? wholeNumber(e, what, place) : need(e, type, what, place);
}

/** The value, which fails where it is outside the bounds of its type. */
function bounded(e: Expression, { bounds }: Declared, name: string, scope: Scope, place: Place): Expression {
  const [low, high] = bounds.map(
    (bound, i) => bound && apply(i ? '<=' : '>=', [e, scope.expression(bound)], bound),
  );
  return choose(
    and(low ?? TRUE, high ?? TRUE),
    e,
    failure(`${name} is outside the bounds of its type`, e.type, place),
  );
}

export function declareConstant(json: Json, scope: Scope, given: GivenConstants): void {
  const name = json.only(['name', 'type', 'value']).get('name').text;
  const [declared, written, what] = [
    typeOf(json.get('type')),
    json.optional('value'),
    `the constant ${name}`,
  ];
  given.declare(name, written !== undefined, json);
  const value = lazily(name, json, () =>
    mapTree(
      written ? scope.value(written, IN_STATE) : given.valueOf(name, declared.type, json),
      (e: Expression) => {
        const result = bounded(converted(e, declared.type, what, json), declared, name, scope, json);
        return literal(constantOf(result, what, json), declared.type, json);
      },
    ),
  );
  declare(scope.bindings, name, { value }, json);
}

/** One element's share of an assignment. */
export interface Write {
  target: Variable;
  value: Expression;
  when: Expression;
  place: Place;
}

/** The variables of a model, with arrays taken apart. */
export class Variables {
  readonly state: Variable[] = [];
  readonly transient = new Map<Variable, { isSet: Expression; value: Expression }>();
  private readonly checks = new Map<Variable, (value: Expression, place: Place) => Expression>();

  add(variable: Variable): Variable {
    checkVariableCount(this.state.push(variable) + this.transient.size, variable.place);
    return variable;
  }

  /** `shown` is the name by which states call it. */
  declare(json: Json, scope: Scope, shown: string): void {
    const name = json.only(['name', 'type', 'transient', 'initial-value']).get('name').text;
    const declared = typeOf(json.get('type'));
    const { type, bounds, dimensions } = declared;
    const isTransient = json.flag('transient');
    const needsStart = isTransient || dimensions > 0 || type === 'real';
    const start = needsStart ? json.get('initial-value') : json.optional('initial-value');
    const ends = type === 'int' ? bounds : [];
    const [low, high] = ends.map(
      (bound) => bound && countOf(scope.expression(bound), `each bound of ${name}`, bound),
    );
    const make = (label: string, value: Value | undefined, depth: number): Tree<Variable> => {
      if (depth < dimensions) {
        if (!Array.isArray(value))
          throw new SourceError(json, `the initial value of ${name} must be an array`);
        return value.map((part, i) => make(`${label}[${i}]`, part, depth + 1));
      }
      const check = (e: Expression, place: Place) =>
        type === 'real' ? bounded(e, declared, label, scope, place) : e;
      const initial =
        value && check(converted(scalar(value, json), type, `the initial value of ${name}`, json), json);
      const variable = makeVariable(label, { type, low, high }, initial, json);
      this.checks.set(variable, check);
      if (!isTransient) return this.add(variable);
      checkVariableCount(
        this.state.length + this.transient.set(variable, { isSet: FALSE, value: initial! }).size,
        json,
      );
      return variable;
    };
    const cells = make(shown, start && scope.value(start, IN_STATE), 0);
    const [before, after] = (['before', 'after'] as const).map((op) =>
      mapTree(cells, (cell: Variable) => read(cell, op)),
    );
    const value = ({ moment }: Context): Value => {
      if (moment === 'state' && isTransient)
        return mapTree(cells, (cell: Variable) => this.transient.get(cell)!.value);
      return moment === 'after' ? after : before;
    };
    declare(scope.bindings, name, { value, cells }, json);
  }

  private references(json: Json, scope: Scope, context: Context): Reference[] {
    if (json.op === 'aa') {
      const index = scope.expression(json.get('index'), context);
      return narrow(this.references(json.get('exp'), scope, context), index, json, scope.budget);
    }
    return [{ cells: scope.find(json).cells ?? json.expected('a variable'), when: TRUE }];
  }

  /** What `{ ref, value }` writes. */
  writes(json: Json, scope: Scope, context: Context): Write[] {
    const [references, written] = [this.references(json.get('ref'), scope, context), json.get('value')];
    const isSelected = written.op === 'nondet' && flatten(references[0].cells)[0].type === 'int';
    const given = isSelected ? scope.select(written, context) : scope.value(written, context);
    const shapeOf = (tree: Tree<unknown>) => JSON.stringify(mapTree(tree, () => 0));
    return references.flatMap(({ cells, when }) => {
      const values = flatten(given);
      scope.budget.spend(json, values.length);
      if (shapeOf(cells) !== shapeOf(given)) {
        throw new SourceError(json, 'the two sides must be single values, or arrays of the same length');
      }
      return flatten(cells).map((target, i) => {
        const value = converted(values[i], target.type, `the new value of ${target.name}`, json);
        return { target, value: this.checks.get(target)!(value, json), when, place: json };
      });
    });
  }

  /** Gives transient variables the values that the locations of one automaton set. */
  setInLocations(writes: Write[]): void {
    const byTarget = new Map<Variable, Write[]>();
    for (const write of writes) {
      const { target, place } = write;
      if (!this.transient.has(target)) throw new SourceError(place, `${target.name} is not transient`);
      if (!byTarget.has(target)) byTarget.set(target, []);
      byTarget.get(target)!.push(write);
    }
    for (const [target, own] of byTarget) {
      const { isSet, value } = this.transient.get(target)!;
      const setHere = any(own.map(({ when }) => when));
      const clash = failure(`two locations give ${target.name} a value at once`, target.type, own[0].place);
      const cases = own.map(({ when, value }) => [when, value] as const);
      this.transient.set(target, {
        isSet: or(isSet, setHere),
        value: choose(and(isSet, setHere), clash, firstOf(cases, value)),
      });
    }
  }
}
