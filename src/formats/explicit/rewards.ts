import type { Reward } from '../content.js';
import type { Line } from '../io/lines.js';
import { TransitionRewards } from '../transition-rewards.js';
import { checkCount, readCounts, stateIn, type Section } from './section.js';
import type { Skeleton } from './transitions.js';

export type Part = 'states' | 'transitions';

interface Structure {
  reward: Reward;
  /** What the names of its files add to the model's. */
  tag: string;
  parts: Set<Part>;
}

/** Pairs the state part and the transition part of each reward: by name, else by the files' names, else in order. */
export class RewardStructures {
  private readonly structures: Structure[] = [];

  get rewards(): Reward[] {
    return this.structures.map(({ reward }) => reward);
  }

  rewardFor(part: Part, name: string | undefined, tag: string): Reward {
    const fits = (other: Structure) =>
      !other.parts.has(part) && (name && other.reward.name ? name === other.reward.name : tag === other.tag);
    let structure = this.structures.find(fits);
    if (!structure) this.structures.push((structure = { reward: {}, tag, parts: new Set() }));
    structure.parts.add(part);
    structure.reward.name ??= name;
    return structure.reward;
  }
}

/** Handles the first line, and checks the count. `readEntries` returns how many rewards its line has. */
function rewardSection(stateCount: number, hasCounts: boolean, readEntries: (line: Line) => number): Section {
  let [started, declared, found] = [false, 0, 0];
  return {
    read(line) {
      const isFirst = !started;
      started = true;
      if (isFirst && hasCounts) {
        const counts = readCounts(line);
        checkCount(line, 'states', counts[0], stateCount);
        declared = counts[counts.length - 1];
      } else if (!isFirst || /\d/.test(line.peek())) {
        // Storm skips a first line of words.
        found += readEntries(line);
        line.expectEnd();
      }
    },
    end(line) {
      if (hasCounts && !started) line.fail('expected the counts of states and rewards, found nothing');
      if (hasCounts) checkCount(line, 'rewards', declared, found);
    },
  };
}

export function stateRewards({ stateCount }: Skeleton, hasCounts: boolean, reward: Reward): Section {
  return rewardSection(stateCount, hasCounts, (line) => {
    const state = stateIn(line, stateCount);
    (reward.states ??= new Float64Array(stateCount))[state] = line.value('a reward');
    return 1;
  });
}

export function transitionRewards(skeleton: Skeleton, hasCounts: boolean, reward: Reward): Section {
  const { content, stateCount, choices, hasChoices } = skeleton;
  const { stateOffsets } = content;
  const rewards = new TransitionRewards(content);
  let [rowFormState, rowFormChoice] = [-1, 0];

  function rowOf(line: Line, state: number, choice: number): number {
    const [first, end] = [stateOffsets[state], stateOffsets[state + 1]];
    if (first + choice < end && choices[first + choice] === choice) return first + choice;
    const found = choices.subarray(first, end).indexOf(choice);
    return found >= 0 ? first + found : line.fail(`state ${state} has no choice ${choice}`);
  }

  function put(line: Line, row: number, target: number, value: number): void {
    if (!rewards.put(row, target, value, false) && value !== 0) {
      line.fail(`the model has no such transition to state ${target}`);
    }
    reward.transitions = rewards.values;
  }

  /** "state r:target r:target … action", or the state alone for a choice without reward. */
  function readRow(line: Line, state: number): number {
    rowFormChoice = state === rowFormState ? rowFormChoice + 1 : 0;
    rowFormState = state;
    let count = 0;
    for (const row = rowOf(line, state, rowFormChoice); line.wordHasColon(); count++) {
      const value = line.value('a reward');
      line.take(':');
      put(line, row, stateIn(line, stateCount, 'a target state'), value);
    }
    return count;
  }

  return rewardSection(stateCount, hasCounts, (line) => {
    const state = stateIn(line, stateCount);
    let count = 1;
    if (hasCounts && (line.wordHasColon() || !/\d/.test(line.peek()))) {
      count = readRow(line, state);
    } else {
      const row = rowOf(line, state, hasChoices ? line.index('the number of a choice') : 0);
      put(line, row, stateIn(line, stateCount, 'a target state'), line.value('a reward'));
    }
    if (/[a-z_]/i.test(line.peek())) line.word();
    return count;
  });
}
