import type { Reward } from '../content.js';
import type { Line } from '../io/lines.js';
import { refusal } from '../io/source.js';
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
function rewardSection(skeleton: Skeleton, hasCounts: boolean, readEntries: (line: Line) => number): Section {
  let [started, declared, found] = [false, 0, 0];
  return {
    read(line) {
      const isFirst = !started;
      started = true;
      if (isFirst && hasCounts) {
        const counts = readCounts(line);
        checkCount(line, 'states', counts[0], skeleton.stateCount);
        // The rewards of a whole model must not pass for those of a policy, whose choices have other numbers.
        if (
          counts.length > 2 &&
          counts[1] !== skeleton.choices.length &&
          counts[1] !== skeleton.listedChoices
        )
          line.fail(
            `these rewards are for ${counts[1]} choices, but the model has ${skeleton.listedChoices}`,
          );
        declared = counts[counts.length - 1];
      } else if (!isFirst || !/[a-z]/i.test(line.peek())) {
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

export function stateRewards(skeleton: Skeleton, hasCounts: boolean, reward: Reward): Section {
  const { stateCount } = skeleton;
  const isGiven = new Uint8Array(stateCount);
  return rewardSection(skeleton, hasCounts, (line) => {
    const state = stateIn(line, stateCount);
    if (isGiven[state]++) line.fail(`an earlier line gives the reward of state ${state} already`);
    (reward.states ??= new Float64Array(stateCount))[state] = line.value('a reward');
    return 1;
  });
}

/**
 * PRISM writes a line of a Markov chain for each action, so a target may repeat. Its rewards come in the same order,
 * but without the zeros: if some are missing, nothing says which.
 */
class Pairing {
  readonly rewards: TransitionRewards;
  private readonly isGiven: Uint8Array;
  /** The targets that wait for more rewards, by their first transition. */
  private readonly open = new Map<
    number,
    { row: number; last: number; place: string; target: number; earns: boolean }
  >();

  constructor(rows: Skeleton['content']) {
    this.rewards = new TransitionRewards(rows);
    this.isGiven = new Uint8Array(rows.targets.length);
  }

  put(line: Line, row: number, target: number, value: number): void {
    const { rewards, open } = this;
    const first = rewards.find(row, target);
    if (first < 0 && value === 0) return;
    if (first < 0) line.fail(`the model has no such transition to state ${target}`);
    const group = this.isGiven[first] ? open.get(first) : undefined;
    if (this.isGiven[first] && !group) line.fail('an earlier line gives this reward already');
    const t = group ? rewards.find(row, target, group.last) : first;
    this.isGiven[first] = 1;
    rewards.set(t, value);
    if (rewards.find(row, target, t) >= 0)
      open.set(first, { row, last: t, place: line.place, target, earns: value !== 0 || !!group?.earns });
    else if (group) open.delete(first);
  }

  /** `merges` says that the lines to one target are one transition, as they are to Storm. */
  end(merges: boolean): void {
    const { rewards } = this;
    for (const [first, { row, last, place, target, earns }] of this.open) {
      if (merges && last === first) {
        for (let t = first; (t = rewards.find(row, target, t)) >= 0;) rewards.set(t, rewards.get(first));
        continue;
      }
      const problem = `the model has more lines to state ${target} than there are rewards here, so they cannot be paired`;
      if (earns)
        throw refusal(
          place,
          `${problem}; list a reward for each, zeros included, or export the model as UMB`,
        );
    }
  }
}

export function transitionRewards(skeleton: Skeleton, hasCounts: boolean, reward: Reward): Section {
  const { content, stateCount, choices, hasChoices } = skeleton;
  const { stateOffsets } = content;
  const pairing = new Pairing(content);
  let [rowFormState, rowFormChoice] = [-1, 0];

  function rowOf(line: Line, state: number, choice: number): number {
    const [first, end] = [stateOffsets[state], stateOffsets[state + 1]];
    if (first + choice < end && choices[first + choice] === choice) return first + choice;
    const found = choices.subarray(first, end).indexOf(choice);
    return found >= 0 ? first + found : line.fail(`state ${state} has no choice ${choice}`);
  }

  /** "state r:target r:target … action", or the state alone for a choice without reward. */
  function readRow(line: Line, state: number): number {
    rowFormChoice = state === rowFormState ? rowFormChoice + 1 : 0;
    rowFormState = state;
    let count = 0;
    for (const row = rowOf(line, state, rowFormChoice); line.wordHasColon(); count++) {
      const value = line.value('a reward');
      line.take(':');
      pairing.put(line, row, stateIn(line, stateCount, 'a target state'), value);
    }
    return count;
  }

  const section = rewardSection(skeleton, hasCounts, (line) => {
    const state = stateIn(line, stateCount);
    let count = 1;
    if (hasCounts && (line.wordHasColon() || !/\d/.test(line.peek()))) {
      count = readRow(line, state);
    } else {
      const row = rowOf(line, state, hasChoices ? line.index('the number of a choice') : 0);
      pairing.put(line, row, stateIn(line, stateCount, 'a target state'), line.value('a reward'));
    }
    if (/[a-z_]/i.test(line.peek())) line.word();
    return count;
  });
  return {
    ...section,
    end(line) {
      section.end(line);
      pairing.end(!skeleton.hasCounts);
      reward.transitions = pairing.rewards.values;
    },
  };
}
