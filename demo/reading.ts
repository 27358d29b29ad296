// The options for reading a file: the form is built from them, and the worker passes them on.
import type { ReadOptions } from 'wessels/formats';

export interface ReadingField {
  label: string;
  kind: 'text' | 'number' | 'switch' | string[];
  /** What to type. */
  example?: string;
}

export const READING_FIELDS = {
  reward: { label: 'Reward to use', kind: 'text', example: 'a column or array' },
  columns: { label: 'Meaning of the columns', kind: 'text', example: 'state,action,next,…' },
  sheet: { label: 'Sheets of a workbook', kind: 'text', example: 'moves,rewards' },
  constants: { label: 'Constants', kind: 'text', example: 'N=6,p=0.3' },
  maxStates: { label: 'Most states to explore', kind: 'number' },
  decimalMark: { label: 'Decimal mark', kind: ['.', ','] },
  zeroRows: { label: 'A row of zeros', kind: ['forbid', 'end'] },
  transitions: { label: 'Array of transitions', kind: 'text', example: 'P' },
  axes: { label: 'Order of its axes', kind: ['sat', 'ast', 'sta'] },
  outcome: { label: 'Outcome to take', kind: 'text', example: 'an idoutcome' },
  encoding: { label: 'Text encoding', kind: 'text', example: 'windows-1251' },
  sizeLimit: { label: 'Most bytes unpacked', kind: 'number' },
  steps: { label: 'Count steps as the reward', kind: 'switch' },
  normalize: { label: 'Scale each row to sum to 1', kind: 'switch' },
  fading: { label: 'End with what a row lacks of 1', kind: 'switch' },
  transpose: { label: 'The columns sum to 1, not the rows', kind: 'switch' },
} satisfies { [Name in keyof ReadOptions]?: ReadingField };
