import { isSolvable } from '../model/builders/capacity.js';
import {
  gridFormula,
  gridModel,
  perishableFormula,
  perishableModel,
  randomModel,
  tandemFormula,
  tandemModel,
} from '../families/index.js';
import type { FormulaModel, Model } from '../node/index.js';
import type { Flags } from './flags.js';

type Maker<Form> = (size?: number, discount?: number) => Form;

interface Family {
  stored: Maker<Model>;
  formula?: Maker<FormulaModel>;
  /** About how many transitions a stored row has, where that is fewer than its events. */
  successors?(model: FormulaModel): number;
}

/** The models of `--family`. What is not given takes the family's own default. */
export const FAMILIES: Record<string, Family> = {
  grid: {
    stored: (side, discount) => gridModel({ side, discount }),
    formula: (side, discount) => gridFormula({ side, discount }),
  },
  tandem: {
    stored: (side, discount) => tandemModel({ side, discount }),
    formula: (side, discount) => tandemFormula({ side, discount }),
  },
  perishable: {
    stored: (maxOrder, discount) => perishableModel({ maxOrder, discount }),
    formula: (maxOrder, discount) => perishableFormula({ maxOrder, discount }),
    successors: ({ actionCount }) => actionCount,
  },
  random: { stored: (states, discount) => randomModel({ states, discount }) },
};

/** The family's formula, if it is to be solved in that form: on WebGPU, or because the stored one would not fit. */
export function formulaToSolve({
  family,
  size,
  discount,
  backend = 'auto',
}: Flags): FormulaModel | undefined {
  if (!family || (backend !== 'auto' && backend !== 'webgpu')) return undefined;
  const { formula, successors } = FAMILIES[family];
  const model = formula?.(size, discount);
  if (!model || backend === 'webgpu') return model;
  const rows = model.stateCount * model.actionCount;
  const transitions = rows * (successors?.(model) ?? model.distributions.longest);
  return isSolvable({ states: model.stateCount, rows, transitions }) ? undefined : model;
}
