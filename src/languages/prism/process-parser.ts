import { ExpressionParser } from './expression-parser.js';
import type { FileSyntax, Process } from './syntax.js';
import * as T from './tokens.js';

/** The block `system … endsystem`, which says how modules are composed. */
export class ProcessParser extends ExpressionParser {
  protected readonly system = this.RULE('system', (): FileSyntax['systems'][number] => {
    this.CONSUME(T.System);
    const name = this.OPTION({
      GATE: () => /^["\w(]/.test(this.LA(2).image) && this.LA(2).tokenType !== T.EndSystem,
      DEF: () => this.unquoted(this.CONSUME(T.Quoted)).text,
    });
    const process = this.SUBRULE(this.process);
    this.CONSUME(T.EndSystem);
    return { name, process };
  });

  private readonly process = this.RULE('process', (): Process => {
    this.nest(1);
    let left = this.SUBRULE(this.renamed);
    this.MANY(() => {
      const place = this.placeOf(this.CONSUME(T.Bar));
      const listed = () => {
        const names: string[] = [];
        this.CONSUME(T.OpenSquare);
        this.MANY_SEP({ SEP: T.Comma, DEF: () => names.push(this.CONSUME(T.Name).image) });
        this.CONSUME(T.CloseSquare);
        this.CONSUME2(T.Bar);
        return names;
      };
      const commonOrNone = () => (this.CONSUME3(T.Bar), this.OPTION(() => (this.CONSUME4(T.Bar), [])));
      const actions = this.OR({ DEF: [{ ALT: listed }, { ALT: commonOrNone }], ERR_MSG: '||, ||| or |[…]|' });
      left = { kind: 'parallel', left, right: this.SUBRULE2(this.renamed), actions, place };
    });
    this.nest(-1);
    return left;
  });

  private readonly renamed = this.RULE('renamed', (): Process => {
    let inner = this.OR<Process>({
      ERR_MSG: 'a module',
      DEF: [
        { ALT: () => ({ kind: 'module', ...this.word(this.CONSUME(T.Name)) }) },
        { ALT: () => ({ kind: 'system', ...this.unquoted(this.CONSUME(T.Quoted)) }) },
        {
          ALT: () => ([this.CONSUME(T.Open), this.SUBRULE(this.process), this.CONSUME(T.Close)] as const)[1],
        },
      ],
    });
    this.MANY(() => {
      const hides = this.OPTION(() => this.CONSUME(T.Slash));
      const place = this.placeOf(this.CONSUME(T.OpenCurly));
      const renaming: [string, string][] = [];
      const target = () => (this.CONSUME(T.Less), this.CONSUME(T.Minus), this.CONSUME3(T.Name).image);
      const item = () => {
        const from = this.CONSUME2(T.Name).image;
        const targets = [
          { GATE: () => !hides, ALT: target },
          { GATE: () => !!hides, ALT: () => '' },
        ];
        renaming.push([from, this.OR2({ DEF: targets, ERR_MSG: '"<-"' })]);
      };
      this.MANY_SEP({ SEP: T.Comma, DEF: item });
      this.CONSUME(T.CloseCurly);
      inner = { kind: 'rename', inner, renaming, place };
    });
    return inner;
  });
}
