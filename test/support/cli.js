import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { onTestFinished } from 'vitest';
import { run } from '../../src/cli/run.js';

export const MACHINE = resolve('examples/machine.csv');

/** The built command. WESSELS_DIST names another build than dist/. */
function builtCommand() {
  const path = resolve(process.env.WESSELS_DIST ?? 'dist', 'cli.js');
  if (!existsSync(path)) throw new Error(`${path} is missing: run "npm run build" first.`);
  return path;
}

/** Starts the built command. `done` resolves with its exit status and all that it printed. */
export function start(args, options = {}) {
  const child = spawn(process.execPath, [builtCommand(), ...args], options);
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed)) {
    child[name]?.setEncoding('utf8').on('data', (text) => (printed[name] += text));
  }
  const done = new Promise((accept) =>
    child.on('close', (status, signal) => accept({ status, signal, ...printed })),
  );
  return { child, done };
}

function recorder(traits) {
  const chunks = [];
  const stream = new Writable({ write: (chunk, _encoding, next) => (chunks.push(chunk), next()) });
  return Object.assign(stream, traits, { text: () => Buffer.concat(chunks).toString() });
}

/** Runs the command in this process, which saves Node's start. `terminal` gives stderr the traits of a terminal. */
export async function wessels(args, terminal) {
  const [stdout, stderr] = [recorder(), recorder(terminal)];
  const status = await run(args, { stdout, stderr });
  return { status, stdout: stdout.text(), stderr: stderr.text() };
}

/** The object that a run with --json prints. Anything but this exit status throws. */
export async function answer(args, expected = 0) {
  const { status, stdout, stderr } = await wessels([...args, '--json']);
  if (status !== expected)
    throw new Error(`Exit status ${status}, not ${expected}: ${stderr}${stdout.slice(0, 300)}`);
  return JSON.parse(stdout);
}

/** A folder with these files that lasts for one test, as a function from a name to its path. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'wessels-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}

/** A model's CSV from its lines of state,action,next,probability,reward. */
export const csv = (...lines) => ['state,action,next,probability,reward', ...lines, ''].join('\n');

/** Whether the bounds of a state in the command's JSON hold a value. Infinities are strings there. */
export function holds({ lower, upper }, state, value, slack = 0) {
  return Number(lower[state]) - slack <= Number(value) && Number(value) <= Number(upper[state]) + slack;
}
