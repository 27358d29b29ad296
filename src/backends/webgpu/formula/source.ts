import policyRow from '../../../../shaders/rows/policy-row.wgsl?raw';
import type { FormulaModel } from '../../../model/formula.js';
import type { Survey } from '../../system.js';
import { groupsOf } from '../batch.js';
import { workspaceBytes, type Machine } from '../machine.js';
import { LANES, MOST_BLOCK_BYTES, requireRoom, tileDepth, type Profile } from '../profile.js';
import type { Part, Pass, RowSource } from '../source.js';
import { contractionOf, NONE, requireTableRoom, stateWork, surveyFormula } from './survey.js';
import { doubleOf, packHeader, probabilityError, tableBytes } from './tables.js';
import { rowText } from './text.js';

/** A tile with fewer lines than this would leave most of its lanes idle. */
const LEAST_LINES = 16;
/** And with shorter lines it would have hardly any steps. */
const LEAST_LINE_LENGTH = 6;
/** Added to the high word of an f64, this doubles it. */
const OCTAVE = 2 ** 20;

const searchRewardBytes = (states: number, { actionCount }: FormulaModel) =>
  4 * actionCount * LANES * Math.ceil(states / LANES);

/** Refuses a model that does not fit, before anything is allocated. */
export function requireFormulaRoom(model: FormulaModel, profile: Profile): void {
  const workspace = workspaceBytes(model.stateCount, profile);
  requireTableRoom(model, profile);
  requireRoom('The search rewards of one workgroup', searchRewardBytes(1, model), profile.bindingBytes);
  const needed = workspace + tableBytes(model) + searchRewardBytes(model.stateCount, model);
  requireRoom('The model', needed, profile.memoryBytes);
}

/**
 * The tiles of shaders/formula/tiles.wgsl. States that number a lattice have neighbours at 1, at the stride and just
 * under it. Lines 2 shorter than the stride put all of those a step or two further on, in the same lane or the next.
 */
function tilingOf(stride: number, blockStates: number, mostDepth: number) {
  const isLattice = stride - 2 >= LEAST_LINE_LENGTH && stride * LEAST_LINES <= blockStates;
  const lineLength = isLattice ? stride - 2 : Math.min(mostDepth, blockStates);
  const across = Math.ceil(lineLength / mostDepth);
  return { lineLength, tileDepth: Math.ceil(lineLength / across), across };
}

/** The lower median of the sizes that are neither 0 nor terminal, found 16 bits at a time; 1 if there is none. */
function medianOf(sizes: Uint32Array): number {
  let median = 0;
  let rank: number | undefined;
  for (const shift of [16, 0]) {
    const counts = new Uint32Array(2 ** 16);
    for (let state = 0; state < sizes.length; state++) {
      const size = sizes[state];
      if (size !== 0 && size !== NONE && (shift > 0 || size >>> 16 === median))
        counts[(size >>> shift) & 0xffff]++;
    }
    rank ??= Math.floor((counts.reduce((a, b) => a + b) - 1) / 2);
    if (rank < 0) return 1;
    let digit = 0;
    while (rank >= counts[digit]) rank -= counts[digit++];
    median = median * 2 ** 16 + digit;
  }
  return doubleOf(median);
}

/** Reads the survey's sizes back, and keeps one bit of each. */
async function readSizes(machine: Machine) {
  const [sizes] = await machine.download(machine.policy);
  const ends = new Uint32Array(Math.ceil(sizes.length / 32));
  for (let state = 0; state < sizes.length; state++)
    if (sizes[state] === NONE) ends[state >>> 5] |= 1 << state;
  return { typical: medianOf(sizes), ends };
}

/** At least the f64 with this high word. A word of 0 comes only from 0 itself. */
const ceilingOf = (size: number) => size && doubleOf(size + 1);

/** Validates a formula model, and makes its passes. */
export async function uploadFormula(
  model: FormulaModel,
  machine: Machine,
): Promise<RowSource & { survey: Survey }> {
  const { stateCount, actionCount } = model;
  const { formula, findings } = await surveyFormula(model, machine);
  const { typical, ends } = await readSizes(machine);
  const fitting = Math.min(machine.profile.bindingBytes, MOST_BLOCK_BYTES) / (4 * actionCount);
  const blockShift = Math.floor(Math.log2(fitting));
  const blockStates = 2 ** blockShift;
  const tiling = tilingOf(findings.stride, Math.min(blockStates, stateCount), tileDepth(stateWork(model)));
  const scaleSize = Math.max(findings.bestSize, findings.errorSize);
  machine.write(formula, packHeader(model, { blockShift, ...tiling, rewardLimit: scaleSize + OCTAVE }));

  const blocks = Array.from({ length: Math.ceil(stateCount / blockStates) }, (_, index) => {
    const states = Math.min(blockStates, stateCount - index * blockStates);
    return {
      states,
      bindings: { formula, searchRewards: machine.buffers.create(searchRewardBytes(states, model)) },
    };
  });
  const inOrder = (text: string, work: number): Part[] =>
    blocks.map(({ states, bindings }, index) => ({
      text,
      bindings,
      groups: groupsOf((index * blockStates) / LANES, states, work),
    }));
  const tilesOf = (states: number) => tiling.across * Math.ceil(states / (LANES * tiling.lineLength));
  const byTile = (text: string, work: number): Part[] =>
    blocks.map(({ states, bindings }, index) => {
      const first = index * tilesOf(blockStates);
      const workBefore = (tile: number) => (tile * states * work) / tilesOf(states);
      return { text, bindings, groups: { first, end: first + tilesOf(states), states, workBefore } };
    });
  const passOf = (addition: string, work: number): Pass => ({
    parts: inOrder(rowText(model, 'search') + addition, work),
    tiles: byTile(rowText(model, 'tiles') + addition, work),
  });
  const chosen = passOf(policyRow, stateWork(model) / actionCount);
  const { rho, rhoStar } = contractionOf(model, findings.leaks);
  const rewardScale = ceilingOf(scaleSize);
  return {
    ...passOf('', stateWork(model)),
    exactParts: inOrder(rowText(model, 'exact'), stateWork(model)),
    relativeError: probabilityError(model),
    rewardScale,
    isTerminal: (state) => ((ends[state >>> 5] >>> state) & 1) === 1,
    fixPolicy: () => chosen,
    makeTiles: async () => {},
    survey: {
      rho,
      rhoStar: ends.some(Boolean) ? 0 : rhoStar,
      rewardScale,
      rewardBound: ceilingOf(findings.greatestSize),
      typical,
    },
  };
}
