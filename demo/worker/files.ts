import { InputError, type SolveOptions, type Model, type Result } from 'wessels';
import { readModel, type ReadOptions } from 'wessels/formats';
import machine from '../../examples/machine.csv?raw';
import { shownStates } from '../../src/presentation/shown-states.js';
import type { Line, Question, Settings } from '../protocol.js';

/** Stands in until files are given. */
const SAMPLE = { file: new File([machine], 'machine.csv'), discount: 0.95 };
/** More lines would slow the page down, and nobody scrolls through them. */
const MOST_LINES = 500;

function numberIn(settings: Settings, name: string): number | undefined {
  const text = settings[name];
  if (text === undefined) return undefined;
  const number = Number(text.replace(',', '.'));
  if (!text.trim() || Number.isNaN(number))
    throw new InputError(`${name} must be a number, found "${text}".`);
  return number;
}

function criterionOf({ question, target }: Settings): SolveOptions {
  if (question !== 'reach' && question !== 'until') return { average: question === 'average' };
  if (!target)
    throw new InputError('Name the target states: a label such as goal, or a comparison such as state=3.');
  return { [question]: target };
}

export async function readFiles({ settings, files }: Question): Promise<[Model, SolveOptions]> {
  const { question, direction, reward, transitions, axes, columns, decimalMark, outcome, encoding } =
    settings;
  const criterion = criterionOf(settings);
  const usualDiscount = !files.length && question === 'total' ? SAMPLE.discount : undefined;
  // The library checks each of these, and says what it takes.
  const typed = { reward, transitions, axes, columns, decimalMark, outcome, encoding } as ReadOptions;
  const model = await readModel(files.length ? files : SAMPLE.file, {
    ...typed,
    discount: numberIn(settings, 'discount') ?? usualDiscount,
    sizeLimit: numberIn(settings, 'sizeLimit'),
    minimize: direction ? direction === 'minimize' : undefined,
    steps: 'steps' in settings,
    fading: 'fading' in settings,
    needsReward: question !== 'reach',
  });
  const sample = `This is a sample, ${SAMPLE.file.name}: when to service or replace a machine that wears.`;
  return [files.length ? model : { ...model, notices: [sample] }, criterion];
}

export function tableLines(model: Model, result: Result): Line[] {
  return shownStates(model, MOST_LINES).map(({ index, mark }) => {
    const name = model.states?.[index] ?? index;
    const { action, ...bounds } = result.at(name);
    return { ...bounds, state: `${name}${mark}`, action: String(action ?? '') };
  });
}
