// Runs a command with a software WebGPU adapter: node scripts/with-adapter.js COMMAND...
// WESSELS_ADAPTER is swiftshader (the default, on Linux x64), llvmpipe, or native for the machine's own GPU.
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { adapterEnvironment } from './adapters.js';

const [command, ...args] = process.argv.slice(2);
if (!command) {
  console.error('Usage: node scripts/with-adapter.js COMMAND...');
  process.exit(2);
}

// On Windows npm's commands are batch files, which only a shell starts.
const shell = process.platform === 'win32';
const child = spawn(command, args, { env: adapterEnvironment(), stdio: 'inherit', shell });

// The terminal sends Ctrl-C to the child itself; passing it on would deliver it twice.
process.on('SIGINT', () => {});
process.on('SIGTERM', () => child.kill('SIGTERM'));
child.on('error', (error) => {
  console.error(`Cannot run ${command}: ${error.message}`);
  process.exitCode = 127;
});
child.on('exit', (code, signal) => {
  process.exitCode = code ?? 128 + constants.signals[signal];
});
