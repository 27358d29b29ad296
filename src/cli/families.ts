import { gridFormula, gridRows } from '../families/grid.js';
import { inventoryRows } from '../families/inventory.js';
import { perishableFormula, perishableRows } from '../families/perishable.js';
import { queuesRows } from '../families/queues.js';
import { randomRows } from '../families/random.js';
import { buildFamily, type FamilyRows } from '../families/row-writer.js';
import { tandemFormula, tandemRows } from '../families/tandem.js';
import { isSolvable } from '../model/builders/capacity.js';
import type { FormulaModel } from '../model/formula.js';
import type { Model } from '../model/model.js';

type Maker<Form> = (size?: number, discount?: number) => Form;

interface Family {
  rows: Maker<FamilyRows>;
  stored: Maker<Model>;
  formula?: Maker<FormulaModel>;
}

function familyOf(rows: Maker<FamilyRows>, formula?: Maker<FormulaModel>): Family {
  return { rows, stored: (size, discount) => buildFamily(rows(size, discount)), formula };
}

/** The models of `--family`. What is not given takes the family's own default. */
export const FAMILIES: Record<string, Family> = {
  grid: familyOf(
    (side, discount) => gridRows({ side, discount }),
    (side, discount) => gridFormula({ side, discount }),
  ),
  tandem: familyOf(
    (side, discount) => tandemRows({ side, discount }),
    (side, discount) => tandemFormula({ side, discount }),
  ),
  perishable: familyOf(
    (maxOrder, discount) => perishableRows({ maxOrder, discount }),
    (maxOrder, discount) => perishableFormula({ maxOrder, discount }),
  ),
  random: familyOf((states, discount) => randomRows({ states, discount })),
  queues: familyOf((side, discount) => queuesRows({ side, discount })),
  inventory: familyOf((capacity, discount) => inventoryRows({ capacity, discount })),
};

interface FamilyFlags {
  family?: string;
  size?: number;
  discount?: number;
  backend?: string;
}

/** The family's formula, if it is to be solved in that form: on WebGPU, or because the stored one would not fit. */
export function formulaToSolve({
  family,
  size,
  discount,
  backend = 'auto',
}: FamilyFlags): FormulaModel | undefined {
  if (!family || (backend !== 'auto' && backend !== 'webgpu')) return undefined;
  const model = FAMILIES[family].formula?.(size, discount);
  if (!model || backend === 'webgpu') return model;
  const {
    stateCount,
    actionCount,
    successors,
    meanSuccessors = successors,
  } = FAMILIES[family].rows(size, discount);
  const rows = stateCount * actionCount;
  return isSolvable({ states: stateCount, rows, transitions: rows * meanSuccessors }) ? undefined : model;
}
