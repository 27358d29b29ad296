// The package as a user's Vite app gets it, with no configuration.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, createLogger, createServer } from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { builtPackage, HOST, serve, temporaryFolder } from '../support/browser.js';
import { useBrowser } from './page.js';

const SOLVED = '2.00000';
const open = useBrowser();

/** A copy of ./app outside the checkout, with wessels installed as npm would, and these packages beside it. */
function freshApp(packages) {
  const { path: root, remove } = temporaryFolder();
  onTestFinished(remove);
  const installed = (name) => join(root, 'node_modules', name);
  cpSync('test/browser/app', root, { recursive: true });
  writeFileSync(join(root, 'package.json'), '{ "type": "module" }');
  cpSync(builtPackage(), installed('wessels/dist'), { recursive: true });
  cpSync('package.json', installed('wessels/package.json'));
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const name of [...Object.keys({ ...dependencies, ...optionalDependencies }), ...packages]) {
    mkdirSync(dirname(installed(name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), installed(name), 'junction');
  }
  return root;
}

/** Builds the app, and returns its scripts and Vite's warnings. */
async function buildApp(root) {
  const warnings = [];
  const warn = (text) => warnings.push(text);
  const customLogger = { ...createLogger('silent'), warn, warnOnce: warn };
  const { output } = await build({ root, configFile: false, logLevel: 'silent', customLogger });
  return { chunks: output.filter(({ type }) => type === 'chunk'), warnings };
}

const SERVERS = {
  async dev(root) {
    const server = await createServer({
      root,
      configFile: false,
      logLevel: 'silent',
      server: { host: HOST, port: 0 },
    });
    await server.listen();
    return { url: server.resolvedUrls.local[0], close: () => server.close() };
  },
  async build(root) {
    await buildApp(root);
    return serve(join(root, 'dist'));
  },
};

async function openApp(mode, packages) {
  const site = await SERVERS[mode](freshApp(packages));
  onTestFinished(site.close);
  const page = await open(site.url);
  onTestFinished(() => page.close());
  return page;
}

describe.each(Object.keys(SERVERS))('under vite %s', (mode) => {
  test('an app without gpu.js solves in the page and in a worker, and is told how to get it', async () => {
    const page = await openApp(mode, []);
    const expected = [SOLVED, expect.stringContaining('npm install gpu.js')];
    expect(await page.evaluate(() => inPage(['auto', 'gpujs']))).toEqual(expected);
    expect(await page.evaluate(() => inWorker(['auto', 'gpujs']))).toEqual(expected);
    expect(page.faults).toEqual([]);
  });

  test('an app with gpu.js finds it, in the page and in a worker', async () => {
    const page = await openApp(mode, ['gpu.js']);
    expect(await page.evaluate(() => inPage(['gpujs']))).toEqual([SOLVED]);
    expect(await page.evaluate(() => inWorker(['gpujs']))).toEqual([SOLVED]);
    expect(page.faults).toEqual([]);
  });
});

test('no Node module and no Dawn reaches the bundle, and the whole core is under 100 kB gzipped', async () => {
  const appOf = (source) => {
    const root = freshApp([]);
    writeFileSync(join(root, 'try.js'), source);
    return buildApp(root);
  };
  const core = await appOf("export * as tryBackends from 'wessels';");
  const [entry] = core.chunks.filter(({ isEntry }) => isEntry);
  const eager = core.chunks.filter((chunk) => chunk === entry || entry.imports.includes(chunk.fileName));
  const code = eager.map((chunk) => chunk.code).join('\n');
  expect(code).toContain('solveCountable');
  expect(code).not.toMatch(/@compute|createKernel|WebAssembly\.compile/);
  expect(gzipSync(code).length).toBeLessThan(100_000);

  // `checkProperties` reads files, so it brings the readers, as `wessels/formats` does.
  const names = Object.keys(await import('../../src/index.js')).filter((name) => name !== 'checkProperties');
  const rest = await appOf(`import { ${names} } from 'wessels'; export const tryBackends = { ${names} };`);
  const { chunks, warnings } = await buildApp(freshApp([]));
  const modulesOf = (list) => list.flatMap(({ moduleIds }) => moduleIds).join('\n');
  expect(modulesOf(rest.chunks)).not.toMatch(/node:|browser-external|papaparse|zip\.js/);
  expect(modulesOf([...core.chunks, ...chunks])).not.toMatch(/node:|node_modules\/webgpu\//);
  expect([...core.warnings, ...rest.warnings, ...warnings]).toEqual([]);
});
