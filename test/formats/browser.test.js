import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { inlineScript } from '../../scripts/inline-script.js';
import { launch, serve, temporaryFolder } from '../support/browser.js';
import { P, petsc, R } from './binary.js';
import { sampleBytes } from './support.js';

const samples = (...names) => Object.fromEntries(names.map((name) => [name, sampleBytes(name)]));
const MODELS = [
  {
    'm.csv.gz': gzipSync(
      Buffer.from(sampleBytes('machine.csv').toString().replace('good', '"good"'), 'latin1'),
    ),
  },
  samples('machine.drn.xz'),
  samples('machine-sha256.drn.xz'),
  { 'm.pexp.gz': Buffer.concat([gzipSync(''), gzipSync(sampleBytes('machine.pexp')), Buffer.alloc(9)]) },
  samples('machine.xlsx'),
  samples('machine-cells.mat'),
  samples('machine.pexp'),
  samples('machine.mdp'),
  samples('machine.json'),
  samples('machine.npz'),
  { p: petsc(P.flat()), g: petsc(R) },
];

/** Runs in the page: every model goes through UMB, and its rewards go out as an .npz. */
async function convertAll(models) {
  const { convertModel, readModel, writeResult } = globalThis.formats;
  const asFile = async (stream) => new File([await new Response(stream).blob()], 'file');
  const outcomes = [];
  for (const files of models) {
    const inputs = files.map(([name, bytes]) => new File([Uint8Array.from(bytes)], name));
    const reward = /drn|pexp/.test(files[0][0]) ? 'profit' : undefined;
    const model = await readModel(await asFile((await convertModel(inputs, 'umb', { reward })).stream));
    const values = model.rewards.slice(0, model.stateCount);
    const result = { values, lower: values, upper: values, policy: new Int32Array(model.stateCount) };
    const archive = await asFile(writeResult(model, result, 'npz'));
    outcomes.push({ rewards: [...model.rewards], magic: await archive.slice(0, 2).text() });
  }
  return outcomes;
}

test('every format and library works in a bundled page', async () => {
  const folder = temporaryFolder();
  onTestFinished(folder.remove);
  const script = `import * as formats from ${JSON.stringify(resolve('src/formats/index.ts'))}; globalThis.formats = formats;`;
  writeFileSync(join(folder.path, 'index.html'), `<!doctype html><script type="module">${script}</script>`);
  await build({ configFile: false, root: folder.path, plugins: [inlineScript()], logLevel: 'error' });
  const [site, browser] = await Promise.all([serve(join(folder.path, 'dist')), launch()]);
  onTestFinished(() => Promise.all([site.close(), browser.close()]));
  const page = await browser.newPage();
  await page.goto(site.url);
  const models = MODELS.map((files) => Object.entries(files).map(([name, bytes]) => [name, [...bytes]]));
  expect(await page.evaluate(convertAll, models)).toEqual(
    MODELS.map(() => ({ rewards: R.flat(), magic: 'PK' })),
  );
});
