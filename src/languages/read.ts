import { evaluate, statesOf } from './explore/evaluate.js';
import { explore, type Space } from './explore/explore.js';
import { namesOf } from './explore/names.js';
import type { ExploreOptions } from './explore/watch.js';
import { GivenConstants, type Constants } from './form/declarations.js';
import type { Vocabulary } from './form/types.js';
import type { SourceText } from './place.js';
import { propertyReader, translateModel } from './translate.js';

/** The indices of the members of a set. */
export function membersOf(mask: Uint8Array): Uint32Array {
  let count = 0;
  for (let i = 0; i < mask.length; i++) count += mask[i];
  const members = new Uint32Array(count);
  for (let i = 0, n = 0; n < count; i++) if (mask[i]) members[n++] = i;
  return members;
}

async function labelsOf(space: Space, { labels }: Vocabulary): Promise<Record<string, Uint32Array>> {
  const sets = new Map([
    ['init', space.initialStates],
    ['deadlock', space.deadlocks],
  ]);
  for (const [name, translate] of labels) {
    sets.set(
      name,
      membersOf(await evaluate(translate(), statesOf(space), new Uint8Array(space.table.count))),
    );
  }
  return Object.fromEntries(sets);
}

/** Explores the model of a PRISM or JANI source, with all its labels and rewards. */
export async function readSource(texts: SourceText[], options: ExploreOptions & { constants?: Constants }) {
  const given = new GivenConstants(options.constants);
  const { system, vocabulary, properties, others } = await translateModel(texts, given);
  if (others.length) others.forEach(await propertyReader(vocabulary, given));
  given.checkNames();
  // A mistake in a label should not wait for the exploration.
  for (const translate of vocabulary.labels.values()) translate();
  const rewards = vocabulary.rewards.map(({ get }) => get());
  const space = await explore(system, rewards, options);
  const { stateOffsets, rowOffsets, targets, probabilities, durations, relativeError, notices, columns } =
    space;
  return {
    stateOffsets,
    rowOffsets,
    targets,
    probabilities,
    durations,
    relativeError,
    ...namesOf(space),
    distinctActions: true as const,
    labels: await labelsOf(space, vocabulary),
    rewards: rewards.map((reward, r) => {
      const { rewards: rows, rewardErrors: errors } = columns.get(reward)!;
      return { name: vocabulary.rewards[r].name, rows, errors };
    }),
    notices: durations
      ? [
          ...notices,
          'The model has continuous time. A step is one jump, and earns its rewards for the mean time until then.',
        ]
      : notices,
    unread: properties.length || others.length ? ['the properties'] : [],
    placeOf: () => texts[0].name,
  };
}
