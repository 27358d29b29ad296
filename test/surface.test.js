// Everything that users' programs may depend on stands in surface.json. A release may add to it, and take nothing away.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import * as formats from '../src/formats/index.js';
import * as models from '../src/families/index.js';
import * as main from '../src/node/index.js';
import { answer, MACHINE, wessels } from './support/cli.js';

const pinned = JSON.parse(readFileSync('test/surface.json', 'utf8'));
const ENTRIES = {
  wessels: 'src/index.ts',
  'wessels/models': 'src/families/index.ts',
  'wessels/formats': 'src/formats/index.ts',
  'wessels/mpi': 'src/mpi/index.ts',
};

const sorted = (names) => [...names].sort().join(' ');
const mapValues = async (object, change) =>
  Object.fromEntries(
    await Promise.all(Object.entries(object).map(async ([key, value]) => [key, await change(value, key)])),
  );

/** Each name that a file exports, types included, with the text of the file that declares it. */
function exportsOf(path) {
  const pattern = /^export (?:type )?(?:\*|\{([^}]*)\}) from '(.*)\.js';/gm;
  const text = readFileSync(path, 'utf8');
  const own = Array.from(
    text.matchAll(/^export (?:async )?(?:function|interface|type) (\w+)/gm),
    ([, name]) => ({ name, text }),
  );
  const passed = Array.from(text.matchAll(pattern)).flatMap(([, names, from]) => {
    const source = join(dirname(path), `${from}.ts`);
    if (!names) return exportsOf(source);
    const through = source.endsWith('index.ts') ? exportsOf(source) : [];
    return names
      .match(/\w+(?=\s*(,|$))/g)
      .map(
        (name) =>
          through.find((entry) => entry.name === name) ?? { name, text: readFileSync(source, 'utf8') },
      );
  });
  return [...own, ...passed];
}

const model = models.gridModel({ side: 2 });
const file = new File([readFileSync(MACHINE)], 'machine.csv');
const counter = {
  states: [0],
  actions: () => [0],
  step: () => ({ reward: 1, next: [] }),
  weight: () => 1,
  rho: 0.5,
  rewardBound: 1,
  fading: true,
};
const chooser = {
  states: [0],
  step: counter.step,
  maximizer: () => ({ action: 0, gap: 0 }),
  rho: 0.5,
  fading: true,
};
const ALONE = [
  'createModel',
  'createModelBuilder',
  'createFormulaModel',
  'modelFromDense',
  'modelFromFunctions',
  'modelFromTransitions',
];
const TAKERS = {
  ...Object.fromEntries(Object.entries(main).filter(([name]) => ALONE.includes(name))),
  ...models,
  solve: (options) => main.solve(model, options),
  'solve checkpoint': (checkpoint) => main.solve(model, { checkpoint }),
  prepare: (options) => main.prepare(model, options),
  'prepared solve': async (options) => (await main.prepare(model)).solve(options),
  evaluatePolicy: (options) => main.evaluatePolicy(model, [], options),
  occupancy: (options) => main.occupancy(model, () => 0, options),
  comparePolicy: (options) => main.comparePolicy(model, () => 0, options),
  compareActions: async (options) => main.compareActions(model, await main.solve(model), options),
  checkProperties: (options) => main.checkProperties(model, options),
  findWeights: (options) => main.findWeights(model, options),
  toStoredModel: (options) => main.toStoredModel(models.gridFormula({ side: 2 }), options),
  solveOnGrid: (options) => main.solveOnGrid(model, options),
  'solveCountable model': (given) => main.solveCountable(given),
  solveCountable: (options) => main.solveCountable(counter, options),
  'solveWithMaximizer model': (given) => main.solveWithMaximizer(given),
  solveWithMaximizer: (options) => main.solveWithMaximizer(chooser, options),
  readModel: (options) => formats.readModel(file, options),
  convertModel: (options) => formats.convertModel(file, 'csv', options),
};

test('the exports are the pinned ones, and each has a doc comment', async () => {
  expect(await mapValues(ENTRIES, (path) => sorted(exportsOf(path).map(({ name }) => name)))).toEqual(
    pinned.exports,
  );
  const isDocumented = ({ name, text }) => new RegExp(`\\*/\\nexport (async )?\\w+ ${name}\\b`).test(text);
  const all = Object.values(ENTRIES).flatMap(exportsOf);
  expect(all.filter((entry) => !isDocumented(entry)).map(({ name }) => name)).toEqual([]);
  expect(all.map(({ name }) => name)).toEqual(
    expect.arrayContaining(Object.keys({ ...main, ...models, ...formats })),
  );
});

test('a misspelt option is refused everywhere, and the known ones are the pinned ones', async () => {
  const known = await mapValues(TAKERS, async (take) => {
    const error = await (async () => take({ misspelt: 1 }))().catch((caught) => caught);
    expect(error).toBeInstanceOf(main.InputError);
    return sorted(/has no option "misspelt"\. It takes: (.*)\./.exec(error.message)[1].split(', '));
  });
  expect(known).toEqual(pinned.options);
});

test("the commands' flags are the pinned ones", async () => {
  const flags = await mapValues(
    { solve: 0, check: 0, convert: 0, devices: 0, bench: 0 },
    async (_, command) => sorted((await wessels([command, '--help'])).stdout.match(/(?<=^ +)--[\w-]+/gm)),
  );
  expect(flags).toEqual(pinned.flags);
});

test('the fields of results and of JSON are the pinned ones', async () => {
  const discounted = [MACHINE, '--discount', '0.9'];
  const results = {
    solve: main.solve(model),
    'solve at': main.solve(model).then((result) => result.at(0)),
    'solve progress': new Promise((onProgress) => void main.solve(model, { onProgress })),
    solveCountable: main.solveCountable(counter),
    findWeights: main.findWeights(model),
    actionValues: main.solve(model).then((result) => main.actionValues(model, result)),
    occupancy: main.occupancy(model, () => 0),
    comparePolicy: main.comparePolicy(model, () => 0),
    compareActions: main.solve(model).then((result) => main.compareActions(model, result)),
    'wessels solve --occupancy': answer(['solve', ...discounted, '--occupancy', '--action-values']),
    'wessels solve --property': answer(['solve', MACHINE, '--property', 'Pmax=? [ F true ]']),
    'wessels solve': answer(['solve', ...discounted]),
    'wessels solve --average': answer(['solve', MACHINE, '--average']),
    'wessels solve --horizon': answer(['solve', MACHINE, '--horizon', '2', '--stage-policies']),
    'wessels check': answer(['check', ...discounted]),
    'wessels devices': answer(['devices']).then(({ devices }) => Object.assign({}, ...devices)),
  };
  expect(
    await mapValues(results, async (result) => sorted(Object.getOwnPropertyNames(await result))),
  ).toEqual(pinned.fields);
});
