import { expandFormula } from '../../backends/webgpu/formula/expand.js';
import { checkCapacity } from '../../model/builders/capacity.js';
import type { FormulaModel } from '../../model/formula.js';
import { renumber } from '../blocks/numbering.js';
import { sampled, workOf, type Span } from '../blocks/partition.js';
import type { Source } from './source.js';

/** A rank's GPU computes its block's transitions once, since only stored targets can be renumbered to the block. */
export function formulaSource(formula: FormulaModel, adapter?: number | string): Source {
  const { stateCount, weights, code } = formula;
  const expand = async (range: Span) =>
    (await expandFormula(formula, (size) => checkCapacity(size) > 0, { adapter, range }))!;
  const isUneven = code.declared.includes('allowed') || code.declared.includes('distribution');
  return {
    stateCount,
    work: isUneven ? sampled(async (span) => workOf(await expand(span))) : undefined,
    async load(span) {
      if (span.first === span.last) return undefined;
      const stored = await expand(span);
      const numbered = renumber(stored, span, stateCount);
      const numbers = numbered.states;
      const model = { ...stored, ...numbered, stateCount: numbers.length, weights: undefined };
      return { model, numbers, weights: weights?.subarray(span.first, span.last) };
    },
  };
}
