import { expect, test } from 'vitest';
import { convertModel, readModel } from '../../src/formats/index.js';
import { memoryFile } from './support.js';

const bytes = (text) => new TextEncoder().encode(text);

/** A file that never ends and never waits. */
const ENDLESS = {
  name: 'm.csv',
  async *stream() {
    const rows = bytes('s,t,p,r\n'.repeat(2000));
    for (yield bytes('s,t,p,r\n0,0,1,1\n'); ;) yield rows;
  },
};
const STALLED = { name: 'm.csv', stream: () => new ReadableStream() };

test.each([
  ['never ends', ENDLESS],
  ['has stalled', STALLED],
])('reading a file that %s obeys the signal and the time limit', async (_, file) => {
  const [controller, reason] = [new AbortController(), new Error('Enough.')];
  setTimeout(() => controller.abort(reason), 20);
  await expect(readModel(file, { signal: controller.signal })).rejects.toBe(reason);
  await expect(convertModel(file, 'umb', { timeLimitMs: 20 })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test('so does the expansion of wildcards, which reads nothing', async () => {
  const file = memoryFile('m', 'states: 6000\nactions: 1\nT: 0 uniform');
  await expect(readModel(file, { timeLimitMs: 50 })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('limits that are not reached change nothing', async () => {
  const options = { signal: new AbortController().signal, timeLimitMs: Infinity };
  expect((await readModel(memoryFile('m', 's,t,p,r\n0,0,1,7'), options)).rewards[0]).toBe(7);
});
