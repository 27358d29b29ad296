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
    const { backend } = await place({ backend: name });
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

/** The adapters that `--adapter` can choose from. */
async function adapters(): Promise<{ adapter: string; software: boolean }[]> {
  const { findAdapters } = await import('../../backends/webgpu/adapters.js');
  return (await findAdapters()).map(({ adapter, software }) => ({ adapter, software }));
}

async function run(paths: string[], flags: Flags, terminal: Terminal): Promise<number> {
  if (paths.length) throw new InputError(`devices takes no file, found ${show(paths[0])}.`);
  const found = await Promise.all(BACKENDS.map(probe));
  const choices = found.some(({ backend, available }) => backend === 'webgpu' && available)
    ? await adapters()
    : [];
  const lines = found.map((device) => `${device.backend.padEnd(8)}${describe(device)}`);
  if (choices.length > 1) {
    lines.push(
      '',
      ...choices.map(
        ({ adapter, software }, n) => `--adapter ${n}  ${adapter}${software ? ': software' : ''}`,
      ),
    );
  }
  await terminal.print(flags.json ? [JSON.stringify({ devices: found, adapters: choices })] : lines);
  return EXIT.done;
}

export const devices: Command = {
  usage: '',
  purpose: 'List the backends, and what each would run on here.',
  flags: { Output: ['json'] },
  examples: ['devices'],
  run,
};
