// Installs the package as a user would, from its tarball and from a git URL, and runs the main job there.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { adapterEnvironment } from './adapters.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const env = adapterEnvironment();

/** Puterman's example 6.2.1, whose first value is −60/7, through all three entries and their types. */
const PROGRAM = `
import { solve, type BackendName, type Result } from 'wessels';
import { readModel } from 'wessels/formats';
import { gridModel } from 'wessels/models';

export async function run(backend: BackendName, csv: string): Promise<number[]> {
  const model = await readModel(new File([csv], 'model.csv'), { discount: 0.95 });
  const result: Result = await solve(model, { backend });
  // @ts-expect-error The types are real, and not any.
  void (() => solve(gridModel(), { backend: 'abacus' }));
  return [result.lower[0], result.upper[0]];
}
`;
const CSV = 'state,action,next,probability,reward\n0,0,0,0.5,5\n0,0,1,0.5,5\n0,1,1,1,10\n1,0,1,1,-1\n';
const MAIN = `import { run } from './program.js'; console.log(JSON.stringify(await run(process.argv[2], ${JSON.stringify(CSV)})));`;

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const tool = (cwd, name, ...args) => console.log(run(cwd, join(root, 'node_modules/.bin', name), ...args));

function assertAnswer([lower, upper], context) {
  assert.ok(lower <= -60 / 7 && -60 / 7 <= upper && upper - lower < 1e-4, `${context}: [${lower}, ${upper}]`);
}

function checkInstall(folder, source, backends, ...npmFlags) {
  mkdirSync(folder);
  const files = {
    'package.json': '{ "type": "module" }',
    'program.ts': PROGRAM,
    'main.js': MAIN,
    'model.csv': CSV,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...npmFlags, source);
  tool(folder, 'tsc', '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.ts');
  const command = [
    'node_modules/.bin/wessels',
    'solve',
    'model.csv',
    '--discount',
    '0.95',
    '--json',
    '--backend',
  ];
  for (const backend of backends) {
    assertAnswer(JSON.parse(run(folder, process.execPath, 'main.js', backend)), `The library on ${backend}`);
    const { lower, upper } = JSON.parse(run(folder, ...command, backend));
    assertAnswer([lower[0], upper[0]], `The command on ${backend}`);
  }
  if (!backends.includes('webgpu')) {
    const { status, stderr } = spawnSync(command[0], [...command.slice(1), 'webgpu'], {
      cwd: folder,
      env,
      encoding: 'utf8',
    });
    assert.equal(status, 1);
    assert.match(stderr, /npm install webgpu/);
  }
  console.log(`Installed ${[source, ...npmFlags].join(' ')}: ${backends.join(' and ')} work.`);
}

const scratch = mkdtempSync(join(tmpdir(), 'wessels-package-'));
try {
  run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  tool(root, 'publint', '--strict', tarball);
  tool(root, 'attw', '--profile', 'esm-only', tarball);
  checkInstall(join(scratch, 'tarball'), tarball, ['cpu', 'webgpu']);
  checkInstall(join(scratch, 'lean'), tarball, ['auto', 'cpu'], '--omit=optional');
  checkInstall(join(scratch, 'git'), `git+${pathToFileURL(root)}`, ['cpu', 'webgpu']);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
