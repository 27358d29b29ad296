// .ci/deno runs this with no permission. A solve under `auto` must stay on the CPU, and WebGPU must be Deno's own.
import { gridModel } from '../../dist/models.js';
import { solve } from '../../dist/node.js';

const [backend] = Deno.args;
const { values } = await solve(gridModel({ side: 32 }), { backend, tolerance: 1e-6 });
if (!(Math.abs(values[0] - 353.1238666) < 1e-5)) throw new Error(`The value is ${values[0]}.`);

if (backend === 'auto') {
  // Large enough for threads, and with a clock so fast that a GPU is looked for.
  const now = performance.now.bind(performance);
  performance.now = () => 1000 * now();
  const { backendReason } = await solve(gridModel({ side: 200 }), { method: 'value-iteration' });
  if (!backendReason.startsWith('no hardware GPU')) throw new Error(`The reason is: ${backendReason}`);
}
console.log(`Solved with the backend ${backend}, and no permission.`);
