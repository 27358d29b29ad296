import { counted } from '../src/presentation/numbers.js';

/** How the states of a model lie on a square. */
export interface Square {
  side(size: number): number;
  /** What the two directions mean. */
  axes: string;
  /** Default x + side·y. */
  stateAt?(x: number, y: number, size: number): number;
  stateName(x: number, y: number, size: number): string;
  /** Without names an action is an amount. */
  actions?: string[];
  /** Whether actions 0 to 3 point right, down, left and up. */
  arrows?: boolean;
}

export interface Entry {
  title: string;
  about: string;
  sizes?: { all: number[]; usual: number; label(size: number): string };
  square?: Square;
}

const SIDES = [16, 32, 64, 128, 256, 512, 1024, 1448, 2048];
const sides = (usual: number): Entry['sizes'] => ({
  all: SIDES,
  usual,
  label: (side) => `${side} × ${side}: ${counted(side ** 2, 'state')}`,
});

const MAP: Omit<Square, 'axes'> = {
  side: (side) => side,
  stateName: (x, y) => `x ${x}, y ${y}`,
  actions: ['right', 'down', 'left', 'up'],
  arrows: true,
};

/** The units due, fresh, one and two days old. The first two decide most, so they pick a block of the square. */
function unitsAt(x: number, y: number, most: number): number[] {
  const base = most + 1;
  return [Math.floor(y / base), Math.floor(x / base), y % base, x % base];
}

const MODELS = {
  grid: {
    title: 'Slippery grid',
    about:
      'Walk to the far corner at least cost. Each cell has its price, and one step in five slips sideways.',
    sizes: sides(32),
    square: { ...MAP, axes: 'The goal is at the bottom right.' },
  },
  tandem: {
    title: 'Tandem queues',
    about: 'Jobs pass through two queues. Waiting costs money, and so does running either server fast.',
    sizes: sides(32),
    square: {
      side: (side) => side,
      axes: 'The first queue grows to the right, the second downward.',
      stateName: (x, y) => `${x} and ${y} jobs`,
      actions: ['both slow', 'first fast', 'second fast', 'both fast'],
    },
  },
  perishable: {
    title: 'Perishable inventory',
    about: 'How much to order each day, when orders take two days and stock keeps for three.',
    sizes: {
      all: [4, 6, 8, 10, 12, 15],
      usual: 6,
      label: (most) => `Up to ${most} a day: ${counted((most + 1) ** 4, 'state')}`,
    },
    square: {
      side: (most) => (most + 1) ** 2,
      axes: 'Blocks: units due downward, fresh ones to the right. In a block: those one and two days old.',
      stateAt: (x, y, most) => unitsAt(x, y, most).reduce((state, units) => state * (most + 1) + units),
      stateName(x, y, most) {
        const [due, ...stock] = unitsAt(x, y, most);
        return `${due} due, stock ${stock.join('+')}`;
      },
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
  formula: {
    title: 'Your own WGSL',
    about:
      'A model with no matrix, which needs WebGPU. It has SIDE² states and four actions, and its costs are discounted by 0.999.',
    sizes: sides(32),
    square: { ...MAP, axes: 'State x + SIDE·y lies x to the right and y down.' },
  },
  file: {
    title: 'Your own files',
    about:
      'CSV, PRISM, Storm, DRN, UMB, Cassandra, NumPy, PETSc or Gymnasium. Give all files of a model at once.',
  },
} satisfies Record<string, Entry>;

export type ModelName = keyof typeof MODELS;
export const CATALOG: Record<ModelName, Entry> = MODELS;
