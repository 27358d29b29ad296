import { expect, test } from 'vitest';
import '../../src/node/index.js';
import { race, raceTable } from '../../src/race/index.js';

test('the race names what it ran on, compares the bounds, and stops when asked', async () => {
  const controller = new AbortController();
  const onRow = ({ rows }) => rows.length === 1 && controller.abort();
  const found = await race({ version: '1.2.3', signal: controller.signal, onRow });
  const converged = expect.objectContaining({ status: 'converged' });
  expect(found.rows).toEqual([expect.objectContaining({ cpu: converged, gpu: converged, agree: true })]);
  for (const name of ['sweepGigabytesPerSecond', 'latencyMs', 'dispatchMicroseconds'])
    expect(found[name] > 0 && found[name] < Infinity, name).toBe(true);

  const [row] = found.rows;
  const more = [
    { ...row, agree: false, gpu: { ...row.gpu, status: 'time-limit' } },
    { ...row, gpu: undefined, failure: 'It was lost.' },
  ];
  const table = raceTable({ ...found, rows: [row, ...more] });
  expect(table).toContain(`- wessels 1.2.3, Node ${process.versions.node}`);
  expect(table).toContain(found.adapter);
  expect(table.includes("not a GPU's figures")).toBe(found.software);
  expect(table).toMatch(
    /\| agree +\|\n.*\(time-limit\).*\| DISAGREE \|\n.*\| failed +\|\n\nThe GPU failed .* lost\.$/,
  );
});
