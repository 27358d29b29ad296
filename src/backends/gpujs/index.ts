import { BackendError } from '../../errors.js';
import type { Backend } from '../backend.js';

export async function openGpuJs(): Promise<Backend> {
  throw new BackendError('unavailable', 'The gpujs backend needs a browser with WebGL2.');
}
