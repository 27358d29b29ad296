import { show } from '../../check.js';
import { Growable } from '../../model/builders/growable.js';
import type { Rows } from '../../model/model.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { sumRange, UNDERFLOW, UNIT } from '../../rounding.js';
import { actionNames } from '../actions.js';
import { POMDP_NOTICE, startedFrom, type Content, type Reward } from '../content.js';
import { evenOffsets } from '../grouping.js';
import { eachLine, placeAt } from '../io/lines.js';
import { checkExpansion, refusal, single, type Source } from '../io/source.js';
import type { ReadOptions } from '../options.js';
import { Parser } from './parser.js';
import type { Dimension } from './preamble.js';
import type { Rules } from './rules.js';

/** A target and a probability. */
const BYTES_PER_TRANSITION = 12;
/** How far from 1 pomdp-solve lets the probabilities of the observations sum. */
const OBSERVATION_TOLERANCE = 1e-5;

interface File {
  source: Source;
  states: Dimension;
  actions: Dimension;
}

function describe({ states, actions }: File, action: number, state: number): string {
  return `action ${show(actions.names?.[action] ?? action)} and state ${show(states.names?.[state] ?? state)}`;
}

/** Refuses, before any is stored, the transitions of a short file that "uniform" or "*" would blow up. */
function checkFilledRows({ source, states, actions }: File, rules: Rules): void {
  let filled = 0;
  for (let state = 0; state < states.count; state++) {
    for (let action = 0; action < actions.count; action++) {
      if (rules.isFilled(action, state))
        checkExpansion(source, BYTES_PER_TRANSITION * states.count * ++filled);
    }
  }
}

function expandTransitions(file: File, rules: Rules, mayBeEmpty: boolean): Rows & { lines: Uint32Array } {
  const { source, states, actions } = file;
  checkFilledRows(file, rules);
  const [targets, probabilities] = [new Growable(Uint32Array), new Growable(Float64Array)];
  const lines = new Uint32Array(states.count * actions.count);
  const rowOffsets = new Uint32Array(lines.length + 1);
  const add = (target: number, probability: number): void => {
    targets.push(target);
    probabilities.push(probability);
  };
  for (let row = 0; row < lines.length; row++) {
    source.checkStop();
    const [state, action] = [Math.floor(row / actions.count), row % actions.count];
    lines[row] = rules.eachInRow(action, state, add);
    if (!lines[row] && !mayBeEmpty)
      throw refusal(source.name, `no T entry covers ${describe(file, action, state)}`);
    rowOffsets[row + 1] = targets.length;
    checkExpansion(source, BYTES_PER_TRANSITION * targets.length);
  }
  const stateOffsets = evenOffsets(states.count, actions.count);
  return {
    stateOffsets,
    rowOffsets,
    targets: targets.finish(),
    probabilities: probabilities.finish(),
    lines,
  };
}

/** The mean of a transition's reward over the observations, with the O row normalised, and a bound on its error. */
function meanOverObservations(
  file: File,
  seen: Rules,
  [action, target]: number[],
  rewardOf: (observation: number) => number,
): [number, number] {
  let [sum, mean, magnitude, terms] = [0, 0, 0, 0];
  const line = seen.eachInRow(action, target, (observation, probability) => {
    const term = probability * rewardOf(observation);
    [sum, mean, magnitude, terms] = [sum + probability, mean + term, magnitude + Math.abs(term), terms + 1];
  });
  if (!(Math.abs(sum - 1) <= OBSERVATION_TOLERANCE + terms * UNIT)) {
    const place = line ? placeAt(file.source.name, line) : file.source.name;
    throw refusal(place, `the observations of ${describe(file, action, target)} sum to ${sum}, not to 1`);
  }
  // Three inputs (o, r, and o again in the sum), two plain sums, the product and the quotient.
  const relative = 3 * INPUT_ERROR + (2 * terms + 2) * UNIT;
  return [mean / sum, magnitude && Number.isFinite(mean) ? relative * magnitude + UNDERFLOW : 0];
}

function expandRewards(file: File, rows: Rows, earned: Rules, seen: Rules): Reward {
  const { rowOffsets, targets, probabilities } = rows;
  const transitions = new Float64Array(targets.length);
  let errors: Float64Array | undefined;
  for (let row = 0; row + 1 < rowOffsets.length; row++) {
    const [state, action] = [Math.floor(row / file.actions.count), row % file.actions.count];
    const sum = sumRange(probabilities, rowOffsets[row], rowOffsets[row + 1]);
    file.source.checkStop();
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
      const { usual, others } = earned.rewardOf(action, state, targets[t]);
      transitions[t] = usual;
      if (!others) continue;
      const [mean, error] = meanOverObservations(
        file,
        seen,
        [action, targets[t]],
        (o) => others.get(o) ?? usual,
      );
      transitions[t] = mean;
      errors ??= new Float64Array(rowOffsets.length - 1);
      // Doubling covers both normalisations, the second-order terms and the rounding of this sum.
      errors[row] += 2 * (probabilities[t] / Math.min(1, sum)) * error;
    }
  }
  return { transitions, errors };
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const source = single(sources);
  const notices: string[] = [];
  const parser = new Parser(source);
  parser.finish(await eachLine(source, notices, (line) => parser.read(line)));
  const { preamble, rules, start } = parser;
  const file = { source, states: preamble.states!, actions: preamble.actions! };
  const { states, actions } = file;
  const hasRewards = rules.R.length > 0;
  const finish = (kind: keyof typeof rules, columns: number) =>
    rules[kind].finish(actions.count, states.count, columns);
  const { lines, ...rows } = expandTransitions(
    file,
    finish('T', states.count),
    !!(options.fading || options.zeroRows),
  );
  const reward = expandRewards(
    file,
    rows,
    finish('R', states.count),
    finish('O', preamble.observations?.count ?? 0),
  );
  if (preamble.observations) notices.push(POMDP_NOTICE);
  if (!hasRewards) notices.push(`${source.name} has no R entry, so every reward is 0.`);
  if ((preamble.discount ?? options.discount) === undefined)
    notices.push(`${source.name} gives no discount, so it is 1.`);
  return {
    ...rows,
    rewards: [reward],
    discount: preamble.discount,
    minimize: preamble.minimize,
    states: states.names,
    actions: actions.names && actionNames(rows.stateOffsets, (row) => actions.names![row % actions.count]),
    ...startedFrom(start),
    notices,
    placeOf: (row) => (lines[row] ? placeAt(source.name, lines[row]) : source.name),
  };
}
