import { writeRange, type FamilyRows } from '../../families/row-writer.js';
import { createModel } from '../../model/create.js';
import { renumber } from '../blocks/numbering.js';
import { sampled, workOf } from '../blocks/partition.js';
import type { Source } from './source.js';

export function familySource(family: FamilyRows): Source {
  const { stateCount, settings } = family;
  return {
    stateCount,
    work: sampled(({ first, last }) => workOf(writeRange(family, first, last))),
    async load(span) {
      if (span.first === span.last) return undefined;
      const arrays = writeRange(family, span.first, span.last);
      const numbered = renumber(arrays, span, stateCount);
      return { model: createModel({ ...arrays, ...numbered, ...settings }), numbers: numbered.states };
    },
  };
}
