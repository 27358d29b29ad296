import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { answer, csv, holds, scratch, wessels } from '../support/cli.js';

/** The model of the committed checkpoint. Its values at discount 0.5 are 3 and 4. */
const MODEL = csv('0,0,1,1,1', '1,0,1,1,2');
const VERSION_1 = readFileSync('test/cli/version-1.checkpoint');
const GRID = ['solve', '--family', 'grid', '--size', '32', '--method', 'value-iteration'];

const patched = (at, byte) => Buffer.from(VERSION_1).fill(byte, at, at + 1);

test('a checkpoint of format version 1 still opens', async () => {
  const path = scratch({ 'm.csv': MODEL, saved: VERSION_1 });
  const args = ['solve', path('m.csv'), '--discount', '0.5', '--max-sweeps', '1'];
  await answer(args, 3);
  const result = await answer([...args, '--checkpoint', path('saved')]);
  expect([holds(result, 0, 3), holds(result, 1, 4)]).toEqual([true, true]);
});

test('a solve that stopped early resumes where it was', async () => {
  const saving = [...GRID, '--checkpoint', scratch()('saved')];
  const { sweeps } = await answer(GRID);
  await answer([...saving, '--max-sweeps', String(Math.round(0.75 * sweeps))], 3);
  const resumed = await answer(saving);
  expect(resumed.sweeps).toBeLessThan(sweeps / 2);
  expect(holds(resumed, 0, 353.1238666, 1e-7)).toBe(true);
});

test.each([
  ['another discount', VERSION_1, ['--discount', '0.6'], 'another model or question'],
  ['another direction', VERSION_1, ['--discount', '0.5', '--minimize'], 'another model or question'],
  ['another reward', VERSION_1, ['--discount', '0.5', '--steps'], 'another model or question'],
  ['a changed value', patched(60, 7), ['--discount', '0.5'], 'damaged'],
  ['a short file', VERSION_1.subarray(0, -1), ['--discount', '0.5'], 'damaged'],
  ['a short header', VERSION_1.subarray(0, 22), ['--discount', '0.5'], 'damaged'],
  ['a long file', Buffer.concat([VERSION_1, Buffer.of(0)]), ['--discount', '0.5'], 'damaged'],
  ['a later version', patched(20, 2), ['--discount', '0.5'], 'format version 2'],
  ['some other file', Buffer.from('my notes'), ['--discount', '0.5'], 'not a wessels checkpoint'],
])('%s is refused by name, and the file left alone', async (_, saved, flags, message) => {
  const path = scratch({ 'm.csv': MODEL, saved });
  const { status, stderr } = await wessels(['solve', path('m.csv'), ...flags, '--checkpoint', path('saved')]);
  expect(stderr).toContain(`${path('saved')}: `);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(readFileSync(path('saved'))).toEqual(saved);
});

test('a question is told by its states, not by its spelling', async () => {
  const path = scratch({ 'm.csv': MODEL });
  const ask = (...flags) => wessels(['solve', path('m.csv'), '--checkpoint', path('saved'), ...flags]);
  await ask('--until', 'state=1');
  expect(await ask('--until', 'state>0')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Resuming'),
  });
  expect((await ask('--until', 'state=0')).status).toBe(2);
  expect((await ask('--average')).status).toBe(2);
});
