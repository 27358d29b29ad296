import { show } from '../../check.js';
import { BackendError, InputError } from '../../errors.js';
import { place } from '../../solver/placement.js';
import { EXIT, type Command } from '../command.js';
import type { Flags } from '../flags.js';
import type { Terminal } from '../terminal.js';

const BACKENDS = ['cpu', 'webgpu', 'gpujs'] as const;

type Device = { backend: string } & (
  { available: true; adapter: string; software: boolean } | { available: false; reason: string }
);

/** What a solve on this backend would run on. */
async function probe(name: (typeof BACKENDS)[number]): Promise<Device> {
  try {
    const { backend } = await place({ backend: name }, 0);
    backend.close();
    return { backend: name, available: true, adapter: backend.adapter, software: backend.software };
  } catch (error) {
    if (!(error instanceof BackendError)) throw error;
    return { backend: name, available: false, reason: error.message };
  }
}

function describe(device: Device): string {
  if (!device.available) return `Not available. ${device.reason}`;
  return device.software ? `${device.adapter}: software, not a GPU, so auto passes it over` : device.adapter;
}

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  if (paths.length) throw new InputError(`devices takes no file, found ${show(paths[0])}.`);
  const found = await Promise.all(BACKENDS.map(probe));
  await terminal.print(
    flags.json
      ? [JSON.stringify({ devices: found })]
      : found.map((device) => `${device.backend.padEnd(8)}${describe(device)}`),
  );
  return EXIT.done;
}

export const devices: Command = {
  usage: '',
  purpose: 'List the backends, and what each would run on here.',
  flags: { Output: ['json'] },
  examples: ['devices'],
  run,
};
