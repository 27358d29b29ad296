import { createFormulaModel, type FormulaModel } from 'wessels';
import type { Settings } from '../protocol.js';

/** The model in the editor. The catalog's text tells the reader of these numbers. */
export function formulaOf(side: number, { code = '', chances = '' }: Settings): FormulaModel {
  return createFormulaModel({
    stateCount: side ** 2,
    actionCount: 4,
    probabilities: chances
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(Number),
    // Last, so that an error's line number is the editor's.
    code: `${code}\nconst SIDE = ${side};`,
    discount: 0.999,
    minimize: true,
  });
}
