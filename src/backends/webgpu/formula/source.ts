import policyRow from '../../../../shaders/rows/policy-row.wgsl?raw';
import type { FormulaModel } from '../../../model/formula.js';
import type { Survey } from '../../system.js';
import { workspaceBytes, type Machine } from '../machine.js';
import { LANES, requireRoom, type Profile } from '../profile.js';
import type { Part, Pass, RowSource } from '../source.js';
import { contractionOf, groupsOf, NONE, requireTableRoom, stateWork, surveyFormula } from './survey.js';
import { doubleOf, packHeader, probabilityError, tableBytes } from './tables.js';
import { rowText } from './text.js';

/** Every device can allocate and bind this much. */
const MOST_BLOCK_BYTES = 2 ** 27;
const [LEAST_COLOURS, MOST_COLOURS] = [12, 32];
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
 * States that number a lattice have neighbours at 1 and near the stride. A count that leaves the stride a small
 * remainder, but not 0 or 1, gives all of those other colours, in waves that cross the lattice.
 */
function colourCount(stride: number): number {
  const misfit = (count: number) => ((stride + count - 2) % count) / count;
  let best = LEAST_COLOURS;
  for (let count = best; count <= MOST_COLOURS; count++) if (misfit(count) < misfit(best)) best = count;
  return best;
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
  const colours = colourCount(findings.stride);
  const scaleSize = Math.max(findings.bestSize, findings.errorSize);
  await machine.queue.upload(
    formula,
    packHeader(model, { blockShift, colours, rewardLimit: scaleSize + OCTAVE }),
  );

  const blockStates = 2 ** blockShift;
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
  const groupsPerColour = Math.ceil(blockStates / (colours * LANES));
  const byColour = (text: string, work: number): Part[] =>
    blocks.flatMap(({ states, bindings }, index) =>
      Array.from({ length: Math.min(colours, states) }, (_, colour) => {
        const first = (index * colours + colour) * groupsPerColour;
        return { text, bindings, groups: groupsOf(first, Math.ceil((states - colour) / colours), work) };
      }),
    );
  const passOf = (addition: string, work: number): Pass => ({
    parts: inOrder(rowText(model, 'search') + addition, work),
    colours: byColour(rowText(model, 'colours') + addition, work),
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
    survey: {
      rho,
      rhoStar: ends.some(Boolean) ? 0 : rhoStar,
      rewardScale,
      rewardBound: ceilingOf(findings.greatestSize),
      typical,
    },
  };
}
