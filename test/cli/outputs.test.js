import {
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  chmodSync,
} from 'node:fs';
import { expect, test } from 'vitest';
import { planOutput, writeAtomically } from '../../src/cli/outputs.js';
import { answer, csv, MACHINE, scratch, wessels } from '../support/cli.js';

const MODEL = csv('a,go,a,1,1');
const SOLVE = ['solve', MACHINE, '--discount', '0.95'];

test('--out writes CSV, JSON or NumPy by the extension', async () => {
  const path = scratch();
  const { lower } = await answer([...SOLVE, '--out', path('a.CSV')]);
  const [header, first] = readFileSync(path('a.CSV'), 'utf8').split('\n');
  expect([header, first.split(',')[2]]).toEqual(['state,value,lower,upper,action', String(lower[0])]);
  expect((await wessels([...SOLVE, '--out', path('a.npz')])).stdout).toContain('a.npz');
  expect(readFileSync(path('a.npz'), 'latin1')).toMatch(/^PK.*lower\.npy/s);
  expect(readdirSync(path())).toEqual(['a.CSV', 'a.npz']);
});

test.each(['umb', 'drn', 'csv'])('a model converted to %s has the same values', async (format) => {
  const out = scratch()(`m.${format}`);
  expect((await wessels(['convert', MACHINE, '--out', out])).status).toBe(0);
  const [before, after] = [await answer(SOLVE), await answer(['solve', out, '--discount', '0.95'])];
  expect(after.values).toEqual(before.values.map((value) => expect.closeTo(value, 2)));
});

test('convert says what the format cannot hold', async () => {
  const { stderr } = await wessels([
    'convert',
    '--family',
    'grid',
    '--size',
    '2',
    '--out',
    scratch()('g.csv'),
  ]);
  expect(stderr).toMatch(/Note: .*discount/);
});

test.each([
  ['itself', 'm.csv'],
  ['another spelling', 'folder/../m.csv'],
  ['a symbolic link', 'soft.csv'],
  ['a hard link', 'hard.csv'],
  ['a linked folder', 'here/m.csv'],
])('an input is never overwritten through %s', async (_, out) => {
  const path = scratch({ 'm.csv': MODEL });
  mkdirSync(path('folder'));
  symlinkSync('m.csv', path('soft.csv'));
  symlinkSync('.', path('here'));
  linkSync(path('m.csv'), path('hard.csv'));
  for (const [command, flag] of [
    ['solve', '--out'],
    ['solve', '--checkpoint'],
    ['convert', '--out'],
    ['check', '--out'],
  ]) {
    const { status, stderr } = await wessels([command, path('m.csv'), flag, `${path()}/${out}`]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('would overwrite')]);
  }
  expect(readFileSync(path('m.csv'), 'utf8')).toBe(MODEL);
});

test('siblings, weights and the checkpoint are protected too', async () => {
  const path = scratch({ 'transitions.csv': 'x', 'rewards.csv': 'x', 'mu.csv': 'x' });
  for (const flags of [
    ['--out', path('rewards.csv')],
    ['--weights', path('mu.csv'), '--out', path('mu.csv')],
    ['--checkpoint', path('new.csv'), '--out', path('new.csv')],
  ]) {
    expect((await wessels(['solve', path('transitions.csv'), ...flags])).stderr).toContain('would overwrite');
  }
});

test.each([
  ['missing/out.csv', 'no such file or directory'],
  ['folder.csv', 'not an ordinary file'],
  ['out.txt', 'must end in .csv or .json or .npz'],
])('the output %s is refused before the model is read', async (out, message) => {
  const path = scratch({ 'm.csv': 'not a model' });
  mkdirSync(path('folder.csv'));
  const { status, stderr } = await wessels(['solve', path('m.csv'), '--out', path(out)]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('a replaced file keeps its permissions, and a link to it stays a link', async () => {
  const path = scratch({ 'old.json': '' });
  chmodSync(path('old.json'), 0o600);
  for (const name of ['old.json', 'new.json']) {
    symlinkSync(name, path(`link-${name}`));
    await answer([...SOLVE, '--out', path(`link-${name}`)]);
    expect(lstatSync(path(`link-${name}`)).isSymbolicLink()).toBe(true);
    expect(JSON.parse(readFileSync(path(name), 'utf8')).status).toBe('converged');
  }
  expect(statSync(path('old.json')).mode & 0o777).toBe(0o600);
});

test('a write that fails half way leaves the old file, and nothing else', async () => {
  const path = scratch({ 'out.csv': 'old' });
  function* failing() {
    yield 'new';
    throw new Error('the disk is full');
  }
  await expect(writeAtomically(await planOutput(path('out.csv'), []), failing())).rejects.toThrow(
    /out\.csv: the disk/,
  );
  expect([readdirSync(path()), readFileSync(path('out.csv'), 'utf8')]).toEqual([['out.csv'], 'old']);
});
