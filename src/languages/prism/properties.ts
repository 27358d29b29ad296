import { show } from '../../check.js';
import { declare, lazily, type GivenConstants } from '../form/declarations.js';
import { asking, TRUE } from '../form/expression.js';
import {
  clockOf,
  complementOf,
  filterOf,
  IS_DEADLOCK,
  IS_INITIAL,
  pathOf,
  plain,
  stepsOf,
} from '../form/queries.js';
import { hasChoices, isTimed } from '../form/types.js';
import type { Expression, FilterName, Path, Property, Question, Reward, Vocabulary } from '../form/types.js';
import { apply, constantOf, countOf, type Operator } from '../form/typing.js';
import { Budget } from '../limits.js';
import { isLess, ONE, ZERO } from '../numbers/real.js';
import { at, SourceError, Unsupported, type Place, type SourceText } from '../place.js';
import { parseProperties } from './parser.js';
import { Names, Scope } from './scope.js';
import type { OperatorSyntax, Syntax } from './syntax.js';

const FILTERS = new Map<string, FilterName>([
  ...(['min', 'max', 'sum', 'avg', 'count', 'forall', 'exists', 'first', 'state', 'range'] as const).map(
    (name) => [name, name] as const,
  ),
  ['+', 'sum'],
  ['&', 'forall'],
  ['|', 'exists'],
  ['values', 'range'],
]);

const listed = (names: Iterable<string>) => [...names].slice(0, 20).map(show).join(', ') || 'none';

/** Reads properties in PRISM's syntax, about a model of any origin. */
export class PropertyReader extends Scope {
  private readonly vocabulary: Vocabulary;
  private readonly given: GivenConstants;
  /** The labels and the named properties of the properties files. */
  private readonly quoted = new Map<string, () => Expression>();
  private readonly properties = new Map<string, () => Expression>();

  constructor(vocabulary: Vocabulary, given: GivenConstants) {
    super(new Names(), new Budget());
    this.vocabulary = vocabulary;
    this.given = given;
  }

  read(source: SourceText): Property[] {
    const file = parseProperties(source, (name) => this.lookUp(name) !== undefined);
    const taken =
      [...file.constants, ...file.formulas].find(({ text }) => this.vocabulary.lookUp(text)) ??
      file.labels.find(({ text }) => this.vocabulary.labels.has(text));
    if (taken) throw new SourceError(taken.place, `the model declares ${show(taken.text)} already`);
    this.declareAll(file, this.given);
    for (const { text, value, place } of file.labels) {
      declare(
        this.quoted,
        text,
        lazily(show(text), place, () => this.translate(value, 'bool', 'a label')),
        place,
      );
    }
    return file.properties.map(({ text, value, place, isNamed }) => {
      const translate = lazily(show(text), place, () => this.expression(value));
      if (isNamed) declare(this.properties, text, translate, place);
      return { name: text, translate };
    });
  }

  protected override lookUp(name: string): (() => Expression) | undefined {
    return super.lookUp(name) ?? this.vocabulary.lookUp(name);
  }

  protected override special(syntax: Syntax): Expression {
    const { text, place } = syntax;
    if (syntax.kind === 'operator') return this.operator(syntax);
    if (syntax.kind === 'filter') return this.filter(text, syntax.args, place);
    if (syntax.kind === 'temporal')
      throw new Unsupported(place, 'paths that join several temporal operators (LTL)');
    const { labels } = this.vocabulary;
    if (text === 'init') return IS_INITIAL;
    const found = this.quoted.get(text) ?? labels.get(text) ?? this.properties.get(text);
    if (found) return found();
    if (text === 'deadlock') return IS_DEADLOCK;
    const known = listed(new Set([...labels.keys(), ...this.quoted.keys(), 'init', 'deadlock']));
    throw new SourceError(place, `there is no label ${show(text)}; there are ${known}`);
  }

  private filter(text: string, args: Syntax[], place: Place): Expression {
    if (/^(arg(min|max)|print(all)?|store)$/.test(text)) throw new Unsupported(place, `filters by ${text}`);
    const name = FILTERS.get(text);
    if (!name)
      throw new SourceError(place, `there is no filter ${show(text)}; there are ${listed(FILTERS.keys())}`);
    if (args.length < 1 || args.length > 2)
      throw new SourceError(place, 'write a filter as filter(max, property, states)');
    return filterOf(name, this.expression(args[0]), args[1] ? this.expression(args[1]) : TRUE, place);
  }

  private steps(syntax: Syntax): number {
    if (isTimed(this.vocabulary.kind)) throw new Unsupported(syntax.place, 'time bounds');
    return stepsOf(this.expression(syntax), syntax.place);
  }

  private path(syntax: Syntax): Path {
    const { place } = syntax;
    if (syntax.kind === 'sign' && syntax.text === '!') return complementOf(this.path(syntax.args[0]), place);
    if (syntax.kind !== 'temporal') return pathOf('F', [this.expression(syntax)], 0, 0, place);
    if (syntax.text === 'X' && syntax.bounds.length) throw new Unsupported(place, 'bounds on X');
    let [from, to] = [0, Infinity];
    for (const { comparison, value } of syntax.bounds) {
      const steps = this.steps(value);
      if (comparison[0] !== '<') from = steps + Number(comparison === '>');
      if (comparison[0] !== '>') to = steps - Number(comparison === '<');
    }
    return pathOf(
      syntax.text,
      syntax.args.map((arg) => this.expression(arg)),
      from,
      to,
      place,
    );
  }

  private reward({ text, reward: chosen, place }: OperatorSyntax): Reward {
    const { rewards, kind } = this.vocabulary;
    if (text === 'T') return clockOf(kind);
    const position = () =>
      chosen ? countOf(this.expression(chosen), 'the number of a reward', chosen.place) : 1;
    const found =
      chosen?.kind === 'label' ? rewards.find(({ name }) => name === chosen.text) : rewards[position() - 1];
    if (found) return found.get();
    const known = rewards
      .map(({ name }, i) => (name === undefined ? `${i + 1} (unnamed)` : show(name)))
      .join(', ');
    throw new SourceError(
      place,
      known
        ? `there is no such reward; there are ${known}`
        : 'the model has no rewards; T counts steps or time',
    );
  }

  private question(syntax: OperatorSyntax, minimize: boolean): Question {
    const { text, span, body, place } = syntax;
    if (syntax.reward && text !== 'R') throw new SourceError(place, `${text} takes no reward`);
    if (text === 'P') return { kind: 'path', minimize, ...this.path(body!) };
    if (text === 'S' || text === 'LRA') {
      return {
        kind: 'share',
        minimize,
        states: plain(this.expression(body!), 'bool', `what ${text} holds`, place),
      };
    }
    if (span === 'C' || span === 'I') {
      const steps = body ? this.steps(body) : Infinity;
      return { kind: span === 'C' ? 'total' : 'instant', minimize, steps, reward: this.reward(syntax) };
    }
    if (span) return { kind: 'average', minimize, reward: this.reward(syntax) };
    if (body!.kind !== 'temporal' || body!.text !== 'F' || body!.bounds.length) {
      throw new Unsupported(place, 'rewards along other paths than F, C, C<=k, I=k and S');
    }
    return { kind: 'until', minimize, goal: this.path(body!).goal, reward: this.reward(syntax) };
  }

  private operator(syntax: OperatorSyntax): Expression {
    const { text, direction, threshold, place } = syntax;
    // A threshold must hold under every policy, so a lower one is about the least value.
    const minimize = direction ? direction === 'min' : threshold?.comparison[0] === '>';
    const value = asking(this.question(syntax, minimize), 'real', place);
    if (!threshold) {
      if (direction || !hasChoices(this.vocabulary.kind)) return value;
      throw new SourceError(place, `the model has choices, so ask for ${text}min or ${text}max`);
    }
    const bound = this.translate(threshold.value, 'number', 'a threshold');
    const level = constantOf(bound, 'a threshold', place);
    if (text !== 'R' && text !== 'T' && at(place, () => isLess(level, ZERO) || isLess(ONE, level))) {
      throw new SourceError(place, 'the threshold of a probability must be from 0 to 1');
    }
    return apply(threshold.comparison as Operator, [value, bound], place);
  }
}
