import type { BackendName, Status } from 'wessels';

export const BACKEND_TITLES: Record<BackendName, string> = { cpu: 'CPU', webgpu: 'WebGPU', gpujs: 'gpu.js' };

export const STATUS_TITLES: Record<Status, string> = {
  converged: 'Solved',
  'precision-limit': 'At the limit of the arithmetic',
  'sweep-limit': 'At the sweep limit',
  'time-limit': 'At the time limit',
  'state-limit': 'At the state limit',
  aborted: 'Cancelled',
};

export const SOFTWARE_WARNING =
  'A software adapter only emulates a GPU: its time says nothing of real hardware.';
