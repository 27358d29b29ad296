// Each measurement runs in a process of its own, so that its peak memory and its first, cold solve are its own.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const SCRIPT = fileURLToPath(import.meta.url);

/** Linux carries a parent's peak over into `maxRSS`, but not into this figure. */
export function peakBytes() {
  const status = '/proc/self/status';
  const kibibytes = existsSync(status) && /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))?.[1];
  return 1024 * (kibibytes || process.resourceUsage().maxRSS);
}

/** Calls an export of a module in this folder. Its argument and its result pass as JSON. */
export function inChild(module, name, argument = {}, env = process.env) {
  const output = execFileSync(process.execPath, [SCRIPT, module, name, JSON.stringify(argument)], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return JSON.parse(output);
}

async function load(module) {
  const url = new URL(module, import.meta.url);
  // A module that reaches into the TypeScript sources needs Vite to read them.
  if (!readFileSync(url, 'utf8').includes("from '../src/")) return import(url);
  const { createServer } = await import('vite');
  const server = await createServer({
    configFile: false,
    logLevel: 'error',
    server: { middlewareMode: true, ws: false, watch: null },
    optimizeDeps: { noDiscovery: true },
  });
  process.once('beforeExit', () => server.close());
  return server.ssrLoadModule(fileURLToPath(url));
}

if (process.argv[1] === SCRIPT) {
  const [module, name, argument] = process.argv.slice(2);
  // Not awaited at the top level: the module may import this one, and would wait for it to finish.
  load(module)
    .then((exports) => exports[name](JSON.parse(argument)))
    .then((result) => console.log(JSON.stringify(result)));
}
