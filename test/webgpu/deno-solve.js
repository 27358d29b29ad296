// .ci/deno runs this with no permission. A solve under `auto` must stay on the CPU, and WebGPU must be Deno's own.
import { gridModel } from '../../dist/models.js';
import { solve } from '../../dist/node.js';

const [expected] = Deno.args;
// On the CPU, long enough for threads and for a look at the GPU.
const options = expected === 'cpu' ? { method: 'value-iteration', timeLimitMs: 2000 } : { backend: expected };
const large = expected === 'cpu' && (await solve(gridModel({ side: 700 }), options));
const small = await solve(gridModel({ side: 32 }), { ...options, timeLimitMs: undefined, tolerance: 1e-6 });
for (const { backend, adapter, backendReason } of [large, small].filter(Boolean)) {
  console.log(`${backend} (${adapter}): ${backendReason}`);
  if (backend !== expected) throw new Error(`Expected the backend ${expected}.`);
}
if (!(Math.abs(small.values[0] - 353.1238666) < 1e-5)) throw new Error(`The value is ${small.values[0]}.`);
