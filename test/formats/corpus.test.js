import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { convertModel, findSiblings, readModel } from '../../src/formats/index.js';
import { corpus } from '../support/corpus.js';
import { bytesOf, describeModel, diskFile, memoryFile, plain, refusalOf } from './support.js';

const NOT_MODELS = /^[^/]*$|\.(out|obs)$|domains_info/;
const REFUSED = {
  'out-of-scope/drn/imdp-tiny-01.drn': /line 2: .*interval/,
  'out-of-scope/drn/jobscheduler.drn': /line 3: .*Markov Automaton/,
  'out-of-scope/drn/pdtmc-die.drn': /line 5: .*parametric/,
  'out-of-scope/prism/irobot.tra': /line 2: .*interval/,
  'out-of-scope/prism/lec9ctl1.tra': /line 2: .*LTS/,
  'out-of-scope/prism/poll2.tra': /line 2: .*CTMC/,
  'out-of-scope/umb/robot.umb': /interval/,
  'out-of-scope/umb/simple2.umb': /CTMC/,
  'storm-explicit/dtmc_general/dtmc_deadlock.tra': /line 1: .*"dtmc" or "mdp"/,
};
const OPTIONS = {
  'csv/craam/small_oneaction.csv': { outcome: 0 },
  'csv/mdps-jl/riverswim.csv': { outcome: 99 },
};

function familyOf(path) {
  const folder = dirname(path);
  return findSiblings(basename(path), readdirSync(join(corpus, folder))).map((name) => join(folder, name));
}

const filesOf = (path) => familyOf(path).map((name) => diskFile(join(corpus, name)));
const read = (path, options) =>
  readModel(filesOf(path), { needsReward: false, ...OPTIONS[path], ...options });

/** The most by which the true probability of any state, action and successor differs between two models. */
function largestChange(...models) {
  let largest = 0;
  for (let row = 0; row < models[0].rewards.length; row++) {
    const changes = new Map();
    models.forEach(({ rowOffsets, targets, probabilities, rowScales }, second) => {
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++)
        changes.set(
          targets[t],
          (changes.get(targets[t]) ?? 0) + (second ? -1 : 1) * probabilities[t] * rowScales[row],
        );
    });
    largest = Math.max(largest, ...[...changes.values()].map(Math.abs));
  }
  return largest;
}

describe.runIf(corpus)('the corpus', () => {
  const paths = (corpus ? readdirSync(corpus, { recursive: true }) : []).filter(
    (path) => statSync(join(corpus, path)).isFile() && !NOT_MODELS.test(path),
  );
  const models = new Map(paths.map(familyOf).map((family) => [family.toSorted().join(), family[0]]));

  test.each([...models.values()].filter((path) => !REFUSED[path]))(
    '%s loads, and survives UMB',
    async (path) => {
      const model = await read(path);
      expect(model.targets.length).toBeGreaterThanOrEqual(model.stateCount);
      // The one large model would take most of the time of this file.
      if (path.startsWith('npz')) return;
      const { stream, notices } = await convertModel(filesOf(path), 'umb', OPTIONS[path]);
      const back = await readModel(memoryFile('m', await bytesOf(stream)), { needsReward: false });
      // The writer may tidy the rows for other tools, but only if it says so.
      const isTidied = notices.some((notice) => notice.startsWith('For Storm and PRISM'));
      for (const key of [
        'stateOffsets',
        'rewards',
        ...(isTidied ? [] : ['rowOffsets', 'targets', 'probabilities']),
      ]) {
        expect(
          back[key].findIndex((x, i) => x !== model[key][i]),
          key,
        ).toBe(-1);
      }
      if (isTidied)
        expect(largestChange(model, back)).toBeLessThanOrEqual(model.relativeError + back.relativeError);
      expect(Object.keys(back.labels)).toEqual(expect.arrayContaining(Object.keys(model.labels ?? {})));
      expect(back.discount).toBe(model.discount);
    },
  );

  test.each(Object.entries(REFUSED))('%s is refused with its reason', async (path, reason) => {
    expect(await refusalOf(read(path))).toMatch(reason);
  });

  test.each([
    ['prism/dice/dice.tra', 'prism/dice-gz/dice.tra.gz'],
    ['prism/dice/dice.tra', 'prism/dice-pexp/dice.pexp.xz'],
    ['prism/robot/robot.tra', 'prism/robot-pexp/robot.pexp', { reward: 'energy' }],
    ['prism/mdp-deadlocks/mdp-deadlocks.tra', 'prism/mdp-deadlocks/mdp-deadlocks-fixed.tra'],
    ['drn/storm/brp-16-2.drn.gz', 'drn/storm/brp-16-2.drn.xz'],
    ['cassandra/pomdpfiles-jl/tiger.symbolic.pomdp', 'cassandra/gym-pomdps/tiger.original.pomdp'],
  ])('%s and %s are the same model', async (first, second, options) => {
    const [a, b] = [await read(first, options), await read(second, options)];
    expect(describeModel(a)).toEqual(describeModel(b));
    expect(plain(a.variables)).toEqual(plain(b.variables));
  });
});
