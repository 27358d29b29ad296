import { counted } from '../src/presentation/numbers.js';

export interface Entry {
  title: string;
  about: string;
  sizes?: { all: number[]; usual: number; label(size: number): string };
}

const SIDES = [16, 32, 64, 128, 256, 512, 1024, 1448, 2048];
const sides = (usual: number): Entry['sizes'] => ({
  all: SIDES,
  usual,
  label: (side) => `${side} × ${side}: ${counted(side ** 2, 'state')}`,
});

const MODELS = {
  grid: {
    title: 'Slippery grid',
    about:
      'Walk to the far corner at least cost. Each cell has its price, and one step in five slips sideways.',
    sizes: sides(32),
  },
  tandem: {
    title: 'Tandem queues',
    about: 'Jobs pass through two queues. Waiting costs money, and so does running either server fast.',
    sizes: sides(32),
  },
  perishable: {
    title: 'Perishable inventory',
    about: 'How much to order each day, when orders take two days and stock keeps for three.',
    sizes: {
      all: [4, 6, 8, 10, 12, 15],
      usual: 6,
      label: (most) => `Up to ${most} a day: ${counted((most + 1) ** 4, 'state')}`,
    },
  },
  queue: {
    title: 'Infinite queue',
    about:
      'A queue with no limit and no greatest cost. Only a part is explored, yet the bounds hold for the whole.',
    sizes: {
      all: [10, 100, 1000, 10_000, 100_000],
      usual: 100,
      label: (length) => `Lengths 0 to ${length.toLocaleString('en')}`,
    },
  },
  prism: {
    title: 'PRISM language',
    about: 'Edit a model and its properties, or drop a .prism file and a .props file on the page.',
  },
  formula: {
    title: 'Your own WGSL',
    about:
      'A model with no matrix, which needs WebGPU. It has four actions and the states x + SIDE·y, and its costs are discounted by 0.999.',
    sizes: sides(32),
  },
  file: {
    title: 'Your own files',
    about: 'CSV, Excel, PRISM, JANI, Storm, NumPy, MATLAB and more. Give all files of a model at once.',
  },
} satisfies Record<string, Entry>;

export type ModelName = keyof typeof MODELS;
export const CATALOG: Record<ModelName, Entry> = MODELS;
