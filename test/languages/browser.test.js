import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { builtPackage, launch, serve, temporaryFolder } from '../support/browser.js';

const sample = (name) => JSON.stringify(readFileSync(resolve('test/languages', name), 'utf8'));
const POLICY = `<meta http-equiv="Content-Security-Policy" content="default-src 'self'; script-src 'self' 'wasm-unsafe-eval'">`;

test('both languages work in a page whose policy forbids eval', async () => {
  const folder = temporaryFolder();
  onTestFinished(folder.remove);
  const script = `import { checkProperties } from ${JSON.stringify(join(builtPackage(), 'index.js'))};
    const files = [new File([${sample('sample.prism')}], 'm.prism'), new File([${sample('sample.jani')}], 'm.jani')];
    const ask = async (file) => (await checkProperties(file, { properties: 'Pmax>0 [ X true ]' })).properties[0].value;
    const tryEval = async () => globalThis.eval('1');
    globalThis.outcome = Promise.all([tryEval().catch((error) => error.name), ...files.map(ask)]);`;
  writeFileSync(join(folder.path, 'main.js'), script);
  writeFileSync(
    join(folder.path, 'index.html'),
    `<!doctype html>${POLICY}<script type="module" src="./main.js"></script>`,
  );
  const rolldownOptions = { external: ['gpu.js'] };
  await build({
    configFile: false,
    root: folder.path,
    logLevel: 'error',
    build: { minify: false, rolldownOptions },
  });
  const [site, browser] = await Promise.all([serve(join(folder.path, 'dist')), launch()]);
  onTestFinished(() => Promise.all([site.close(), browser.close()]));
  const page = await browser.newPage();
  await page.goto(site.url);
  expect(await page.evaluate(() => globalThis.outcome)).toEqual(['EvalError', true, true]);
});
