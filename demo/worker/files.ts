import { InputError } from 'wessels';
import { readModel, readPolicy, type ReadOptions } from 'wessels/formats';
import machine from '../../examples/machine.csv?raw';
import type { Question, Settings } from '../protocol.js';
import { READING_FIELDS, type ReadingField } from '../reading.js';
import { finite, type Problem } from './solved.js';

/** Stands in until files are given. */
const SAMPLE = { file: new File([machine], 'machine.csv'), discount: 0.95 };

function numberIn(settings: Settings, name: string, label: string): number | undefined {
  const text = settings[name];
  if (text === undefined) return undefined;
  const number = Number(text.replace(',', '.'));
  if (!text.trim() || Number.isNaN(number))
    throw new InputError(`“${label}” must be a number, found "${text}".`);
  return number;
}

function criterionOf(settings: Settings) {
  const { question, target, avoid } = settings;
  const horizon = numberIn(settings, 'horizon', 'Horizon');
  if (question === 'average') return { average: true };
  if (question === 'total') return { horizon };
  if (!target)
    throw new InputError('Name the target states: a label such as goal, or a comparison such as state=3.');
  return question === 'reach' ? { reach: target, avoid, horizon } : { until: target };
}

/** The library checks each of these, and says what it takes. */
function readingOptions(settings: Settings): ReadOptions {
  const valueOf = (name: string, { kind, label }: ReadingField) => {
    if (kind === 'switch') return name in settings || undefined;
    return kind === 'number' ? numberIn(settings, name, label) : settings[name];
  };
  return Object.fromEntries(
    Object.entries(READING_FIELDS).map(([name, field]) => [name, valueOf(name, field)]),
  );
}

export async function fileProblem(
  { settings, files, policyFile }: Question,
  wanted: { occupancy: boolean; actionValues: boolean },
): Promise<Problem> {
  const { question, direction, encoding } = settings;
  const criterion = criterionOf(settings);
  const usualDiscount = !files.length && question === 'total' ? SAMPLE.discount : undefined;
  const read = await readModel(files.length ? files : SAMPLE.file, {
    ...readingOptions(settings),
    discount: numberIn(settings, 'discount', 'Discount') ?? usualDiscount,
    minimize: direction ? direction === 'minimize' : undefined,
    needsReward: question !== 'reach',
  });
  const sample = `This is a sample, ${SAMPLE.file.name}: when to service or replace a machine that wears.`;
  const model = files.length ? read : { ...read, notices: [sample] };
  const policy =
    policyFile && (await readPolicy(policyFile, model, { encoding, horizon: criterion.horizon }));
  return finite(model, criterion, { ...wanted, policy, policyName: policyFile?.name });
}
