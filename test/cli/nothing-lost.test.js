import fs, { readdirSync, readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FAMILIES } from '../../src/cli/families.js';
import { csv, holds, scratch, wessels } from '../support/cli.js';

const MODEL = csv('a,go,a,1,1');

/** Makes one of Node's file functions fail with `code` while `fails` says so, and takes the waiting out of retries. */
function sabotage(name, code, fails) {
  const real = fs.promises[name];
  const spies = [
    vi
      .spyOn(fs.promises, name)
      .mockImplementation((...args) =>
        fails(...args) ? Promise.reject(Object.assign(new Error(code), { code })) : real(...args),
      ),
    vi.spyOn(timers, 'setTimeout').mockResolvedValue(undefined),
  ];
  syncBuiltinESMExports();
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  });
}

const solve = (path, ...flags) =>
  wessels(['solve', path('m.csv'), '--discount', '0.5', '--backend', 'cpu', ...flags]);

test('a rename that fails for a moment is tried again', async () => {
  const path = scratch({ 'm.csv': MODEL, 'out.json': 'old' });
  let tries = 0;
  sabotage('rename', 'EPERM', () => ++tries < 4);
  expect((await solve(path, '--out', path('out.json'))).status).toBe(0);
  expect(holds(JSON.parse(readFileSync(path('out.json'))), 0, 2)).toBe(true);
  expect([tries, readdirSync(path()).sort()]).toEqual([4, ['m.csv', 'out.json']]);
});

test('a rename that never works leaves the old file and the new result, and says where that is', async () => {
  const path = scratch({ 'm.csv': MODEL, 'out.json': 'old' });
  sabotage('rename', 'EBUSY', () => true);
  const { status, stderr } = await solve(path, '--out', path('out.json'));
  expect([status, readFileSync(path('out.json'), 'utf8')]).toEqual([1, 'old']);
  expect(holds(JSON.parse(readFileSync(/is in (.*\.tmp)\./.exec(stderr)[1])), 0, 2)).toBe(true);
});

test.each([
  ['open', 'ENOSPC', (_path, flags) => flags === 'wx', 0],
  ['rename', 'EBUSY', () => true, 1],
])(
  'a checkpoint whose %s fails is a warning, and the answer is delivered',
  async (name, code, fails, drafts) => {
    const path = scratch({ 'm.csv': MODEL });
    sabotage(name, code, fails);
    const { status, stdout, stderr } = await solve(
      path,
      '--checkpoint',
      path('c'),
      '--checkpoint-interval',
      '0',
      '--json',
    );
    expect([status, holds(JSON.parse(stdout), 0, 2)]).toEqual([0, true]);
    expect(stderr).toMatch(new RegExp(`Warning: Cannot .*${code}.*Going on`));
    expect(readdirSync(path()).filter((file) => file.endsWith('.tmp'))).toHaveLength(drafts);
  },
);

test('the time limit stops the building of a family', async () => {
  const endless = vi.spyOn(FAMILIES.grid, 'stored').mockImplementation(() => {
    for (;;);
  });
  onTestFinished(() => endless.mockRestore());
  const { status, stderr } = await wessels([
    'solve',
    '--family',
    'grid',
    '--backend',
    'cpu',
    '--time-limit',
    '0',
  ]);
  expect([status, stderr]).toEqual([3, expect.stringMatching(/before the model was built/)]);
});

test('the time limit stops a conversion, and leaves the old file', async () => {
  const path = scratch({ 'm.csv': MODEL, 'out.drn': 'old' });
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  // An hour passes as the draft is opened.
  sabotage(
    'open',
    'NEVER',
    (_path, flags) => void (flags === 'wx' && clock.mockReturnValue(performance.now() + 36e5)),
  );
  const { status, stderr } = await wessels([
    'convert',
    path('m.csv'),
    '--out',
    path('out.drn'),
    '--time-limit',
    '600',
  ]);
  expect([status, stderr]).toEqual([3, expect.stringMatching(/before the model was written/)]);
  expect([readFileSync(path('out.drn'), 'utf8'), readdirSync(path()).length]).toEqual(['old', 2]);
});
