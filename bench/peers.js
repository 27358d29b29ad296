// Hands the very same arrays to peers.py, with tightly proved values to measure the peers' true error against.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { solve } from 'wessels';
import { arraysOf, makeModel, TOLERANCE } from './models.js';

/** The reference values are within half of this. */
const REFERENCE_WIDTH = TOLERANCE / 100;

export async function measurePeers({ limitSeconds, ...spec }) {
  const model = makeModel(spec);
  const { status, values } = await solve(model, { backend: 'cpu', tolerance: REFERENCE_WIDTH });
  if (status !== 'converged') throw new Error(`The reference solve of ${spec.name} ended as ${status}.`);
  const { discount, minimize, ...arrays } = arraysOf(model);
  const folder = mkdtempSync(join(tmpdir(), 'wessels-bench-'));
  try {
    for (const [name, array] of Object.entries({ ...arrays, reference: values }))
      writeFileSync(join(folder, name), array);
    writeFileSync(
      join(folder, 'settings.json'),
      JSON.stringify({ discount, minimize, tolerance: TOLERANCE, limitSeconds }),
    );
    const script = fileURLToPath(new URL('peers.py', import.meta.url));
    const run = spawnSync(process.env.PYTHON ?? 'python3', [script, folder], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    if (run.error) return [{ peer: 'python', missing: run.error.message }];
    if (run.status !== 0) throw new Error(`peers.py failed on ${spec.name}.`);
    return run.stdout.trim().split('\n').map(JSON.parse);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
