// What only a real process shows: signals, pipes and the exit status of the built command.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, watch } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { expect, test, vi } from 'vitest';
import { backends } from '../support/backends.js';
import { answer, holds, MACHINE, scratch, start } from '../support/cli.js';

const TANDEM = ['solve', '--family', 'tandem', '--size', '30'];
const TANDEM_VALUE = 34120.80202;
/** Plain sweeps at this discount take millions of steps, so the solve is still running when a signal comes. */
const ENDLESS = [...TANDEM.with(-1, '100'), '--discount', '0.9999999', '--method', 'value-iteration'];
const saving = (path) => ['--checkpoint', path, '--checkpoint-interval', '0'];

const appears = (path) => vi.waitUntil(() => existsSync(path), { timeout: 60_000, interval: 5 });

test('--version prints the version of the package', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await start(['--version']).done).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test.each(backends)('a solve on %s prints only JSON, and the process ends by itself', async (backend) => {
  const { status, stdout } = await start([
    'solve',
    MACHINE,
    '--discount=0.95',
    '--backend',
    backend,
    '--json',
  ]).done;
  expect([status, JSON.parse(stdout).policy]).toEqual([
    0,
    ['run', 'service', 'service', 'replace', 'replace'],
  ]);
});

test('bad input ends with status 2 and no stack trace', async () => {
  const { status, stderr } = await start(['solve', 'package.json']).done;
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^wessels: package\.json[^\n]+\n$/)]);
});

test('a reader that closes the pipe causes no error', async () => {
  const { child, done } = start([...TANDEM, '--json']);
  child.stdout.destroy();
  expect(await done).toMatchObject({ status: 0, stderr: '' });
});

test('a model can come through a pipe', async () => {
  const pipe = scratch()('pipe');
  execFileSync('mkfifo', [pipe]);
  const [{ states }] = await Promise.all([
    answer(['solve', pipe, '--discount=0.9']),
    writeFile(pipe, readFileSync(MACHINE)),
  ]);
  expect(states).toHaveLength(5);
});

test.each(['SIGINT', 'SIGTERM'])(
  '%s writes out the bounds so far, and ends with status 3',
  async (signal) => {
    const path = scratch();
    const { child, done } = start([...ENDLESS, ...saving(path('saved')), '--out', path('out.json')]);
    await appears(path('saved'));
    child.kill(signal);
    expect(await done).toMatchObject({ status: 3, stdout: expect.stringContaining('interrupted') });
    const result = JSON.parse(readFileSync(path('out.json'), 'utf8'));
    const { values } = await answer([...ENDLESS.slice(0, -2), '--relative-tolerance', '1e-4']);
    expect([result.status, holds(result, 0, values[0], 1e-4 * values[0])]).toEqual(['aborted', true]);
    expect(readdirSync(path())).toEqual(['out.json', 'saved']);
  },
);

test('a process killed while it checkpoints resumes to the right answer', async () => {
  const path = scratch();
  const { child, done } = start([
    ...TANDEM,
    '--method',
    'value-iteration',
    '--tolerance',
    '0',
    ...saving(path('saved')),
  ]);
  await appears(path('saved'));
  // With no pause between saves, the next change in the folder is part of one.
  const watcher = watch(path(), () => child.kill('SIGKILL'));
  expect((await done).signal).toBe('SIGKILL');
  watcher.close();
  const { status, stdout, stderr } = await start([...TANDEM, '--checkpoint', path('saved'), '--json']).done;
  expect([status, stderr]).toEqual([0, expect.stringContaining('Resuming')]);
  expect(holds(JSON.parse(stdout), 0, TANDEM_VALUE, 1e-5)).toBe(true);
});
