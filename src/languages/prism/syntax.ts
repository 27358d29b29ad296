// What the parser makes of a PRISM file. No name has been looked up yet.
import type { Temporal } from '../form/queries.js';
import type { Type } from '../form/types.js';
import type { Place } from '../place.js';

export interface Word {
  text: string;
  place: Place;
}

export interface Bound {
  comparison: string;
  value: Syntax;
}

export interface OperatorSyntax extends Word {
  kind: 'operator';
  direction?: string;
  reward?: Syntax;
  threshold?: Bound;
  /** C, I or S, in place of a path. */
  span?: string;
  body?: Syntax;
}

export type Syntax =
  | (Word & { kind: 'number' | 'truth' | 'name' | 'label' | 'refused' })
  /** A `sign` with over two operands is associative. `cases` are tests and values in turn, and a last value. */
  | (Word & { kind: 'sign' | 'call' | 'cases' | 'filter'; args: Syntax[] })
  | (Word & { kind: 'temporal'; text: Temporal; args: Syntax[]; bounds: Bound[] })
  | OperatorSyntax;

export interface Definition extends Word {
  value: Syntax;
}

export interface ConstantSyntax extends Word {
  type: Type;
  value?: Syntax;
}

export interface VariableSyntax extends Word {
  type: Type;
  range?: [Syntax, Syntax];
  initial?: Syntax;
}

export interface CommandSyntax {
  action: string;
  isMarkovian: boolean;
  guard: Syntax;
  outcomes: { weight?: Syntax; updates: Definition[] }[];
  place: Place;
}

export interface ModuleSyntax extends Word {
  variables: VariableSyntax[];
  commands: CommandSyntax[];
  copy?: { base: Word; renaming: [Word, Word][] };
}

export interface RewardsSyntax {
  name?: string;
  items: { action?: string; guard: Syntax; value: Syntax; place: Place }[];
  place: Place;
}

export type Process =
  | (Word & { kind: 'module' | 'system' })
  /** Without `actions`, the two share all that they have in common. */
  | { kind: 'parallel'; left: Process; right: Process; actions?: string[]; place: Place }
  /** Hiding renames to the silent action. */
  | { kind: 'rename'; inner: Process; renaming: [string, string][]; place: Place };

/** A model or a properties file. */
export interface FileSyntax {
  types: Word[];
  constants: ConstantSyntax[];
  formulas: Definition[];
  labels: Definition[];
  globals: VariableSyntax[];
  modules: ModuleSyntax[];
  rewards: RewardsSyntax[];
  inits: Syntax[];
  systems: { name?: string; process: Process }[];
  properties: (Definition & { isNamed: boolean })[];
}
