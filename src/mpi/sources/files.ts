import type { Content, Reward } from '../../formats/content.js';
import type { ReadOptions } from '../../formats/options.js';
import type { RangeReader, Tally } from '../../formats/ranges/file.js';
import { chooseReward, simplifyReward, stepReward } from '../../formats/rewards.js';
import { toModel } from '../../formats/to-model.js';
import { withoutAddedLoops } from '../../formats/umb/read.js';
import { renumber } from '../blocks/numbering.js';
import type { World } from '../world/world.js';
import type { Source } from './source.js';

/** A ghost earns nothing here: its own rank counts its reward. */
function overGhosts(reward: Reward, count: number): Reward {
  if (!reward.states) return reward;
  const states = new Float64Array(count);
  states.set(reward.states);
  return { ...reward, states };
}

/** Each block goes through the steps of `readModel`, so that the options mean the same and the numbers come out the same. */
export function fileSource(world: World, reader: RangeReader, options: ReadOptions): Source {
  const { stateCount } = reader;
  const named = chooseReward(reader.file, reader.rewards, options);
  const tally: Tally = (count) => {
    const poll = world.poll([count]);
    let before = 0;
    for (let rank = 0; rank < world.rank; rank++) before += poll.of(rank);
    return { before, total: poll.sum() };
  };
  /** Rewards move from transitions to rows only if they can in every block. */
  function simplified(content: Content, reward: Reward): Reward {
    const own = simplifyReward(content, reward, options.fading);
    const isBarred = world.max(Number(own.transitions !== undefined));
    return isBarred && !own.transitions ? simplifyReward(content, reward, true) : own;
  }
  return {
    stateCount,
    work: ({ first, last }) => reader.work(first, last),
    async load(span, own) {
      const {
        reward: given,
        states: names,
        terminal,
        ...read
      } = await reader.read(span.first, span.last, named, { ...own, tally });
      const { states: numbers, ...rows } = renumber(read, span, stateCount);
      const states = names ? Array.from(numbers, (number, state) => names[state] ?? number) : numbers;
      const rewards = given ? [overGhosts(given, numbers.length)] : [];
      const content = withoutAddedLoops({ ...read, ...rows, states, rewards }, terminal);
      const reward = given && simplified(content, content.rewards[0]);
      if (span.first === span.last) return undefined;
      return {
        model: toModel(content, options.steps ? stepReward(content, reward) : reward, options),
        numbers,
      };
    },
  };
}
