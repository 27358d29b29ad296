// A million states, solved in a page of headless Chromium on each backend. It needs the built package.
import { bestEnvironment } from '../scripts/adapters.js';
import { launch, servePlainPage } from '../test/support/browser.js';
import { TOLERANCE } from './models.js';

/** It mixes at once, so a software adapter finishes too. */
const MODEL = { states: 1_000_000, actions: 2, successors: 4 };
const WARM_UP_STATES = 1000;

/** Runs in the page. The time is from the model's arrays to the result, with the shaders already compiled. */
async function solveOnEach({ parameters, warmUpStates, tolerance }) {
  const model = wessels.randomModel(parameters);
  const rows = [];
  let cpu;
  for (const backend of ['cpu', 'webgpu', 'gpujs']) {
    try {
      await wessels.solve(wessels.randomModel({ ...parameters, states: warmUpStates }), {
        backend,
        tolerance,
      });
      const result = await wessels.solve(model, { backend, tolerance });
      const { status, elapsedMs, sweeps, lower, upper, adapter } = result;
      cpu ??= result;
      const overlaps = lower.every((low, i) => low <= cpu.upper[i] && cpu.lower[i] <= upper[i]);
      rows.push({ backend, status, ms: elapsedMs, sweeps, 'overlaps the CPU': overlaps, adapter });
    } catch (error) {
      rows.push({ backend, status: error.message });
    }
  }
  return rows.map((row) => ({ states: model.stateCount, transitions: model.targets.length, ...row }));
}

/** One row for each backend. A machine with a GPU needs Chrome installed; any other uses SwiftShader. */
export async function measureBrowser() {
  const browser = await launch({ native: !bestEnvironment().software });
  const site = await servePlainPage({ isolated: true });
  try {
    const page = await browser.newPage();
    await page.goto(site.url);
    return await page.evaluate(solveOnEach, {
      parameters: MODEL,
      warmUpStates: WARM_UP_STATES,
      tolerance: TOLERANCE,
    });
  } finally {
    await Promise.all([browser.close(), site.close()]);
  }
}
