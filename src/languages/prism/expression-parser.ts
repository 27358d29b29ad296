import {
  EmbeddedActionsParser,
  EOF,
  tokenLabel,
  type IParserErrorMessageProvider,
  type IToken,
} from 'chevrotain';
import { show } from '../../check.js';
import type { Temporal } from '../form/queries.js';
import { LIMITS } from '../limits.js';
import { SourceError, type Place, type SourceText } from '../place.js';
import type { Bound, OperatorSyntax, Syntax, Word } from './syntax.js';
import * as T from './tokens.js';

/** From the loosest to the tightest. */
const LEVELS = ['=>', '<=>', '|', '&', '= !=', '< <= > >=', '+ -', '* /', '^'];
const LEVEL = new Map(LEVELS.flatMap((signs, level) => signs.split(' ').map((sign) => [sign, level])));
const ASSOCIATIVE = ['|', '&', '+', '*'];

const expected = (what: string, { tokenType, image }: IToken) =>
  `expected ${what}, found ${tokenType === EOF ? 'the end' : show(image)}`;

const errorMessageProvider: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: (error) => expected(tokenLabel(error.expected), error.actual),
  buildNotAllInputParsedMessage: (error) =>
    expected('a declaration, a property or the end', error.firstRedundant),
  buildNoViableAltMessage: (error) => expected(error.customUserDescription!, error.actual[0]),
  buildEarlyExitMessage: (error) => expected(error.customUserDescription!, error.actual[0]),
};

/** Expressions, with the operators of properties. The library runs each rule once without input, and skips ACTION then. */
export class ExpressionParser extends EmbeddedActionsParser {
  protected source: SourceText = { name: '', text: '' };
  protected nesting = 0;

  constructor() {
    super(T.TOKENS, { maxLookahead: 1, errorMessageProvider, skipValidations: true });
  }

  protected placeOf({ startOffset }: IToken): Place {
    return { source: this.source, offset: startOffset >= 0 ? startOffset : this.source.text.length };
  }

  protected word(token: IToken): Word {
    return { text: token.image, place: this.placeOf(token) };
  }

  protected unquoted(token: IToken): Word {
    return { text: token.image.slice(1, -1), place: this.placeOf(token) };
  }

  protected nest(step: 1 | -1): void {
    if (this.RECORDING_PHASE || (this.nesting += step) <= LIMITS.prismNesting) return;
    throw new SourceError(this.placeOf(this.LA(1)), `brackets may nest at most ${LIMITS.prismNesting} deep`);
  }

  /** A path, or an expression about a state. */
  protected readonly expression = this.RULE('expression', (): Syntax => {
    let result = this.SUBRULE(this.conditional);
    this.OPTION(() => {
      const { text, place } = this.word(this.CONSUME(T.Until));
      const bounds = this.SUBRULE(this.bounds);
      const args = [result, this.SUBRULE2(this.conditional)];
      result = { kind: 'temporal', text: text as Temporal, place, bounds, args };
    });
    return result;
  });

  private readonly conditional = this.RULE('conditional', (): Syntax => {
    const place = this.ACTION(() => this.placeOf(this.LA(1)));
    const args = [this.SUBRULE(this.infix, { ARGS: [0] })];
    this.MANY(() => {
      this.CONSUME(T.Question);
      this.nest(1);
      args.push(this.SUBRULE(this.conditional));
      this.nest(-1);
      this.CONSUME(T.Colon);
      args.push(this.SUBRULE2(this.infix, { ARGS: [0] }));
    });
    return args.length > 1 ? { kind: 'cases', text: '?', place, args } : args[0];
  });

  /** Operands joined by signs of at least this level. */
  private readonly infix = this.RULE('infix', (least: number): Syntax => {
    let left = this.SUBRULE(this.operand);
    let chain: (Word & { kind: 'sign'; args: Syntax[] }) | undefined;
    this.MANY({
      GATE: () => LEVEL.get(this.LA(1).image)! >= least,
      DEF: () => {
        const { text, place } = this.word(this.CONSUME(T.Infix));
        const isRight = text === '=>';
        // PRISM's manual groups powers from the left, and its parser from the right.
        if (text === '^' && chain?.text === '^') throw new SourceError(place, 'write a^b^c with brackets');
        if (isRight) this.nest(1);
        const right = this.SUBRULE(this.infix, { ARGS: [LEVEL.get(text)! + Number(!isRight)] });
        if (isRight) this.nest(-1);
        if (chain?.text === text && ASSOCIATIVE.includes(text)) chain.args.push(right);
        else left = chain = { kind: 'sign', text, place, args: [left, right] };
      },
    });
    return left;
  });

  private readonly operand = this.RULE('operand', (): Syntax => {
    this.nest(1);
    const result = this.OR<Syntax>({ DEF: this.operands, ERR_MSG: 'an expression' });
    this.nest(-1);
    return result;
  });

  private readonly operands: { ALT: () => Syntax }[] = [
    { ALT: () => ({ kind: 'number', ...this.word(this.CONSUME(T.Numeral)) }) },
    { ALT: () => ({ kind: 'name', ...this.word(this.CONSUME(T.Name)) }) },
    { ALT: () => ({ kind: 'truth', ...this.word(this.CONSUME(T.True)) }) },
    { ALT: () => ({ kind: 'truth', ...this.word(this.CONSUME(T.False)) }) },
    { ALT: () => ({ kind: 'label', ...this.unquoted(this.CONSUME(T.Quoted)) }) },
    {
      ALT: () => ({ kind: 'sign', ...this.word(this.CONSUME(T.Minus)), args: [this.SUBRULE(this.operand)] }),
    },
    {
      ALT: () => ({
        kind: 'sign',
        ...this.word(this.CONSUME(T.Not)),
        args: [this.SUBRULE(this.infix, { ARGS: [LEVEL.get('=')!] })],
      }),
    },
    {
      ALT: () => {
        this.CONSUME(T.Open);
        const inner = this.SUBRULE(this.expression);
        this.CONSUME(T.Close);
        return inner;
      },
    },
    { ALT: () => this.SUBRULE(this.call) },
    { ALT: () => this.SUBRULE(this.operator) },
    {
      ALT: () => {
        const { text, place } = this.word(this.CONSUME(T.Prefix));
        const bounds = this.SUBRULE(this.bounds);
        return {
          kind: 'temporal',
          text: text as Temporal,
          place,
          bounds,
          args: [this.SUBRULE(this.conditional)],
        };
      },
    },
    {
      ALT: () => {
        const token = this.CONSUME(T.Refused);
        return { kind: 'refused', text: token.payload, place: this.placeOf(token) };
      },
    },
  ];

  private readonly call = this.RULE('call', (): Syntax => {
    const callee = this.word(this.CONSUME(T.Callee));
    let { text } = callee;
    this.CONSUME(T.Open);
    this.OPTION({
      GATE: () => text === 'func' || text === 'filter',
      DEF: () => {
        const named = [{ ALT: () => this.CONSUME(T.Name) }, { ALT: () => this.CONSUME(T.Infix) }];
        text = this.OR({ DEF: named, ERR_MSG: 'a name' }).image;
        this.CONSUME(T.Comma);
      },
    });
    const args: Syntax[] = [];
    this.MANY_SEP({ SEP: T.Comma, DEF: () => args.push(this.SUBRULE(this.expression)) });
    this.CONSUME(T.Close);
    return { kind: callee.text === 'filter' ? 'filter' : 'call', text, place: callee.place, args };
  });

  private readonly bound = this.RULE('bound', (): Bound => {
    const signs = [{ ALT: () => this.CONSUME(T.Comparison) }, { ALT: () => this.CONSUME(T.Equals) }];
    const comparison = this.OR({ DEF: signs, ERR_MSG: '"=?" or a comparison' }).image;
    return { comparison, value: this.SUBRULE(this.infix, { ARGS: [LEVEL.get('+')!] }) };
  });

  private readonly bounds = this.RULE('bounds', (): Bound[] => {
    const bounds: Bound[] = [];
    this.OPTION(() => bounds.push(this.SUBRULE(this.bound)));
    this.OPTION2(() => {
      this.CONSUME(T.OpenSquare);
      bounds.push({ comparison: '>=', value: this.SUBRULE(this.conditional) });
      this.CONSUME(T.Comma);
      bounds.push({ comparison: '<=', value: this.SUBRULE2(this.conditional) });
      this.CONSUME(T.CloseSquare);
    });
    return bounds;
  });

  private readonly braced = this.RULE('braced', (): Syntax => {
    this.CONSUME(T.OpenCurly);
    const inner = this.SUBRULE(this.conditional);
    this.CONSUME(T.CloseCurly);
    return inner;
  });

  /** Whether C, C<=k, I=k or S comes next. */
  private get atSpan(): boolean {
    return /^(C(<=|\]|\{)|I=|(S|LRA)(\]|\{))$/.test(this.LA(1).image + this.LA(2).image);
  }

  private readonly operator = this.RULE('operator', (): Syntax => {
    const { text, place } = this.word(this.CONSUME(T.Operator));
    const direction = /min|max/.exec(text)?.[0];
    const result: OperatorSyntax = { kind: 'operator', text: text.replace(/min|max/, ''), place, direction };
    this.OPTION(() => (result.reward = this.SUBRULE(this.braced)));
    this.OPTION2(() => (result.direction = this.CONSUME(T.Name).image));
    const asked = () => void (this.CONSUME(T.Equals), this.CONSUME(T.Question));
    const compared = () => void (result.threshold = this.SUBRULE(this.bound));
    this.OR({ DEF: [{ ALT: asked }, { ALT: compared }], ERR_MSG: '"=?" or a comparison' });
    this.CONSUME(T.OpenSquare);
    const span = () => {
      result.span = this.CONSUME2(T.Name).image;
      result.body = this.OPTION3(() => this.SUBRULE2(this.bound))?.value;
    };
    const path = () => void (result.body = this.SUBRULE(this.expression));
    const bodies = [{ GATE: () => /[RT]/.test(result.text[0]) && this.atSpan, ALT: span }, { ALT: path }];
    this.OR2({ DEF: bodies, ERR_MSG: 'a path, such as F "goal"' });
    const filter: Syntax[] = [];
    this.MANY(() => filter.push(this.SUBRULE2(this.braced)));
    this.CONSUME(T.CloseSquare);
    if (!filter.length) return result;
    // The old filters: {states}, {states}{min}, {states}{max} and {states}{min}{max}.
    const plain = result.threshold ? 'forall' : 'state';
    const name = filter.length > 2 ? 'range' : (filter[1]?.text ?? plain);
    return { kind: 'filter', text: name, place, args: [result, filter[0]] };
  });
}
