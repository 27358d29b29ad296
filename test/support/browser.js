// Headless Chromium, and static sites for it on this machine's loopback address. The benchmark uses them too.
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { preview } from 'vite';
import { bundledChromium, hasBundledAdapter } from '../../scripts/adapters.js';

export const HOST = '127.0.0.1';
/** The headers that let a page share memory between threads. */
const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** The built package. WESSELS_DIST names another build than dist/. */
export function builtPackage() {
  const folder = resolve(process.env.WESSELS_DIST ?? 'dist');
  if (!existsSync(join(folder, 'index.js')))
    throw new Error(`${folder} is missing: run "npm run build" first.`);
  return folder;
}

function executable(native) {
  if (process.env.WESSELS_CHROME) return { executablePath: process.env.WESSELS_CHROME };
  return hasBundledAdapter && !native ? bundledChromium() : { channel: 'chrome' };
}

/**
 * Starts the browser that WESSELS_CHROME names, else the bundled one, else the installed Chrome. Its GPU is
 * SwiftShader, or with `native` the machine's own, which the bundled one cannot drive. No host name resolves in it.
 */
export function launch({ native = process.env.WESSELS_ADAPTER === 'native' } = {}) {
  const software = [
    '--use-webgpu-adapter=swiftshader',
    '--use-angle=swiftshader',
    '--enable-unsafe-swiftshader',
    // SwiftShader draws a page several times slower than the browser's own software does.
    '--disable-gpu-compositing',
    '--disable-gpu-rasterization',
    '--disable-accelerated-2d-canvas',
  ];
  return chromium.launch({
    ...executable(native),
    args: [
      '--disable-background-networking',
      '--no-proxy-server',
      `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${HOST}`,
      '--enable-unsafe-webgpu',
      ...(native ? ['--enable-gpu'] : software),
    ],
  });
}

export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), 'wessels-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

/** Serves the files of a folder as they are. */
export async function serve(folder, { isolated = false } = {}) {
  const server = await preview({
    configFile: false,
    root: folder,
    appType: 'mpa',
    logLevel: 'silent',
    build: { outDir: '.' },
    preview: { host: HOST, port: 0, headers: isolated ? ISOLATION : {} },
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

const PLAIN_PAGE = `<!doctype html>
<link rel="icon" href="data:," />
<script type="importmap">{ "imports": { "gpu.js": "./gpu-browser.js" } }</script>
<script type="module">
  import * as core from './wessels/index.js';
  import * as models from './wessels/models.js';
  globalThis.wessels = { ...core, ...models };
</script>`;

/** Serves a page that loads the built package by a plain module script, as the global `wessels`. */
export async function servePlainPage(options) {
  const folder = temporaryFolder();
  cpSync(builtPackage(), join(folder.path, 'wessels'), { recursive: true });
  cpSync('node_modules/gpu.js/dist/gpu-browser.js', join(folder.path, 'gpu-browser.js'));
  writeFileSync(join(folder.path, 'index.html'), PLAIN_PAGE);
  const { url, close } = await serve(folder.path, options);
  return { url, close: () => close().finally(folder.remove) };
}
