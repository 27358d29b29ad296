import type { IToken } from 'chevrotain';
import type { Type } from '../form/types.js';
import { SourceError, Unsupported, type SourceText } from '../place.js';
import { markOperators } from './context.js';
import { ProcessParser } from './process-parser.js';
import type {
  CommandSyntax,
  Definition,
  FileSyntax,
  ModuleSyntax,
  RewardsSyntax,
  VariableSyntax,
  Word,
} from './syntax.js';
import * as T from './tokens.js';

const TYPES = new Map<string, Type>(Object.entries({ int: 'int', double: 'real', bool: 'bool' } as const));

/** Words that open what is not solved. They are refused where they stand, as what follows would not parse. */
const REFUSED: [RegExp, string][] = [
  [/^(pta|clock|invariant)$/, 'clocks (probabilistic timed automata)'],
  [/^(pomdp|popta|observables?)$/, 'partially observable models'],
  [/^(smg|csg|tsg|tptg|player)$/, 'games'],
  [/^(idtmc|imdp|ipomdp)$/, 'interval models'],
];

function emptyFile(): FileSyntax {
  const lists = 'types constants formulas labels globals modules rewards inits systems properties'.split(' ');
  return Object.fromEntries(lists.map((list) => [list, []])) as unknown as FileSyntax;
}

class Parser extends ProcessParser {
  private file = emptyFile();

  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(source: SourceText, tokens: IToken[], rule: 'model' | 'properties'): FileSyntax {
    const file = emptyFile();
    [this.source, this.file, this.nesting, this.input] = [source, file, 0, tokens];
    try {
      this[rule]();
      const [error] = this.errors;
      if (error) throw new SourceError(this.placeOf(error.token), error.message);
      return file;
    } finally {
      [this.source, this.file, this.input] = [{ name: '', text: '' }, emptyFile(), []];
    }
  }

  private screened(token: IToken): Word {
    const refused = REFUSED.find(([pattern]) => pattern.test(token.image));
    if (refused) throw new Unsupported(this.placeOf(token), refused[1]);
    return this.word(token);
  }

  private typeOf(token: IToken): Type {
    const type = TYPES.get(this.screened(token).text);
    if (type || this.RECORDING_PHASE) return type!;
    throw new SourceError(this.placeOf(token), `expected a type, found "${token.image}"`);
  }

  private readonly definedAs = this.RULE('definedAs', (name: Word): Definition => {
    this.CONSUME(T.Equals);
    const value = this.SUBRULE(this.expression);
    this.CONSUME(T.Semicolon);
    return { ...name, value };
  });

  private readonly constant = this.RULE('constant', (otherwise: Type) => {
    const typed = this.OPTION({
      GATE: () => this.LA(2).tokenType === T.Name,
      DEF: () => this.CONSUME(T.Name),
    });
    const type = typed ? this.typeOf(typed) : otherwise;
    const name = this.word(this.CONSUME2(T.Name));
    const value = this.OPTION2(() => (this.CONSUME(T.Equals), this.SUBRULE(this.expression)));
    this.CONSUME(T.Semicolon);
    this.file.constants.push({ ...name, type, value });
  });

  /** What a model and a properties file may both declare. */
  private readonly shared = () => [
    { ALT: () => (this.CONSUME(T.Const), this.SUBRULE(this.constant, { ARGS: ['int'] })) },
    {
      GATE: () => /^(rate|prob)$/.test(this.LA(1).image) && this.LA(2).tokenType === T.Name,
      ALT: () => (this.CONSUME(T.Name), this.SUBRULE2(this.constant, { ARGS: ['real'] })),
    },
    {
      ALT: () => {
        this.CONSUME(T.Formula);
        this.file.formulas.push(this.SUBRULE(this.definedAs, { ARGS: [this.word(this.CONSUME2(T.Name))] }));
      },
    },
    {
      ALT: () => {
        this.CONSUME(T.Label);
        this.file.labels.push(
          this.SUBRULE2(this.definedAs, { ARGS: [this.unquoted(this.CONSUME(T.Quoted))] }),
        );
      },
    },
  ];

  private readonly variable = this.RULE('variable', (): VariableSyntax => {
    const result: VariableSyntax = { ...this.word(this.CONSUME(T.Name)), type: 'int' };
    this.CONSUME(T.Colon);
    const range = () => {
      this.CONSUME(T.OpenSquare);
      const low = this.SUBRULE(this.expression);
      this.CONSUME(T.Dots);
      result.range = [low, this.SUBRULE2(this.expression)];
      this.CONSUME(T.CloseSquare);
    };
    const named = () => void (result.type = this.typeOf(this.CONSUME2(T.Name)));
    this.OR({ DEF: [{ ALT: range }, { ALT: named }], ERR_MSG: 'a range such as [0..5], bool or int' });
    result.initial = this.OPTION(() => (this.CONSUME(T.Init), this.SUBRULE3(this.expression)));
    this.CONSUME(T.Semicolon);
    return result;
  });

  private readonly updates = this.RULE('updates', (): Definition[] => {
    const updates: Definition[] = [];
    const one = () => {
      this.CONSUME(T.Open);
      const { text, place } = this.word(this.CONSUME(T.Primed));
      this.CONSUME(T.Equals);
      updates.push({ text: text.slice(0, -1), place, value: this.SUBRULE(this.expression) });
      this.CONSUME(T.Close);
    };
    const some = () => this.AT_LEAST_ONE_SEP({ SEP: T.And, DEF: one, ERR_MSG: "an update such as (x'=1)" });
    this.OR({
      DEF: [{ ALT: () => void this.CONSUME(T.True) }, { ALT: some }],
      ERR_MSG: "an update such as (x'=1)",
    });
    return updates;
  });

  private readonly action = this.RULE('action', (): string => {
    this.CONSUME(T.OpenSquare);
    const name = this.OPTION(() => this.CONSUME(T.Name));
    this.CONSUME(T.CloseSquare);
    return name?.image ?? '';
  });

  private readonly command = this.RULE('command', (): CommandSyntax => {
    const first = this.ACTION(() => this.LA(1));
    const action = this.OR([
      { ALT: () => this.SUBRULE(this.action) },
      { ALT: () => (this.CONSUME(T.Markovian), '') },
    ]);
    const guard = this.SUBRULE(this.expression);
    this.CONSUME(T.Arrow);
    const outcomes: CommandSyntax['outcomes'] = [];
    const hasWeight = () =>
      this.LA(2).tokenType !== T.Primed && this.LA(1).image + this.LA(2).image !== 'true;';
    this.AT_LEAST_ONE_SEP({
      SEP: T.Plus,
      ERR_MSG: "a probability, or an update such as (x'=1)",
      DEF: () => {
        const interval = this.OPTION(() => this.CONSUME(T.OpenSquare));
        if (interval && !this.RECORDING_PHASE)
          throw new Unsupported(this.placeOf(interval), 'interval models');
        const weight = this.OPTION2({
          GATE: hasWeight,
          DEF: () => [this.SUBRULE2(this.expression), this.CONSUME(T.Colon)] as const,
        });
        outcomes.push({ weight: weight?.[0], updates: this.SUBRULE(this.updates) });
      },
    });
    this.CONSUME(T.Semicolon);
    return {
      action,
      isMarkovian: first?.image === '<>',
      guard,
      outcomes,
      place: this.ACTION(() => this.placeOf(first)),
    };
  });

  private readonly module = this.RULE('module', () => {
    this.CONSUME(T.Module);
    const result: ModuleSyntax = { ...this.word(this.CONSUME(T.Name)), variables: [], commands: [] };
    const renamed = () => {
      this.CONSUME(T.Equals);
      result.copy = { base: this.word(this.CONSUME2(T.Name)), renaming: [] };
      this.CONSUME(T.OpenSquare);
      const pair = () => {
        const [from, , to] = [this.CONSUME3(T.Name), this.CONSUME2(T.Equals), this.CONSUME4(T.Name)];
        result.copy!.renaming.push([this.word(from), this.word(to)]);
      };
      this.MANY_SEP({ SEP: T.Comma, DEF: pair });
      this.CONSUME(T.CloseSquare);
    };
    const written = () => {
      this.MANY(() => result.variables.push(this.SUBRULE(this.variable)));
      this.MANY2(() => result.commands.push(this.SUBRULE(this.command)));
    };
    this.OR([{ ALT: renamed }, { ALT: written }]);
    this.CONSUME(T.EndModule);
    this.file.modules.push(result);
  });

  private readonly rewards = this.RULE('rewards', () => {
    const place = this.placeOf(this.CONSUME(T.Rewards));
    const name = this.OPTION(() => this.unquoted(this.CONSUME(T.Quoted)).text);
    const items: RewardsSyntax['items'] = [];
    this.MANY(() => {
      const action = this.OPTION2(() => this.SUBRULE(this.action));
      const guard = this.SUBRULE(this.expression);
      const place = this.placeOf(this.CONSUME(T.Colon));
      items.push({ action, guard, value: this.SUBRULE2(this.expression), place });
      this.CONSUME(T.Semicolon);
    });
    this.CONSUME(T.EndRewards);
    this.file.rewards.push({ name, items, place });
  });

  readonly model = this.RULE('model', () => {
    const init = () => {
      this.CONSUME(T.Init);
      this.file.inits.push(this.SUBRULE(this.expression));
      this.CONSUME(T.EndInit);
    };
    this.MANY(() =>
      this.OR<unknown>([
        ...this.shared(),
        { ALT: () => this.file.types.push(this.screened(this.CONSUME3(T.Name))) },
        { ALT: () => (this.CONSUME(T.Global), this.file.globals.push(this.SUBRULE(this.variable))) },
        { ALT: () => this.SUBRULE(this.module) },
        { ALT: () => this.SUBRULE(this.rewards) },
        { ALT: () => this.file.systems.push(this.SUBRULE(this.system)) },
        { ALT: init },
      ]),
    );
  });

  private readonly property = this.RULE('property', () => {
    const name = this.OPTION({
      GATE: () => this.LA(2).tokenType === T.Colon,
      DEF: () => [this.unquoted(this.CONSUME(T.Quoted)), this.CONSUME(T.Colon)] as const,
    })?.[0];
    const place = this.ACTION(() => this.placeOf(this.LA(1)));
    const value = this.SUBRULE(this.expression);
    this.ACTION(() => {
      // A property without a name is called by its text.
      const written = this.source.text.slice(place.offset, this.placeOf(this.LA(1)).offset);
      const text = written
        .replace(/("[^"\n]*")|\/\/.*|\/\*[^]*?\*\//g, '$1')
        .replace(/\s+/g, ' ')
        .trim();
      this.file.properties.push({ ...(name ?? { text, place }), value, isNamed: name !== undefined });
    });
  });

  readonly properties = this.RULE('properties', () => {
    this.MANY(() =>
      this.OR<unknown>([
        ...this.shared(),
        { ALT: () => this.CONSUME(T.Semicolon) },
        { ALT: () => this.SUBRULE(this.property) },
      ]),
    );
  });
}

const parser = new Parser();

export function parseModel(source: SourceText): FileSyntax {
  return parser.parse(source, T.tokenize(source), 'model');
}

/** `isDeclared` tells whether the model has a name such as X, which is otherwise an operator. */
export function parseProperties(source: SourceText, isDeclared: (name: string) => boolean): FileSyntax {
  return parser.parse(source, markOperators(T.tokenize(source), isDeclared), 'properties');
}
