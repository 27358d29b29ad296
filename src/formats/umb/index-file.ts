import { show } from '../../check.js';
import { MAX_COUNT, OUT_OF_SCOPE } from '../content.js';
import { refusal } from '../io/source.js';

export interface ValueType {
  type: string;
  size?: number;
}

export interface Annotation {
  alias?: string;
  'applies-to': string[];
  type: ValueType;
  '#strings'?: number;
}

export interface Variable {
  padding?: number;
  name?: string;
  'is-optional'?: boolean;
  /** The specification's schema nests the size in the type; its examples put the two side by side. */
  type?: ValueType | string;
  size?: number;
  offset?: number;
}

/** The parts of index.json that are read or written. */
export interface IndexFile {
  'format-version': number;
  'format-revision': number;
  'file-data'?: {
    tool?: string;
    parameters?: { discount?: number; minimize?: boolean; addedStart?: boolean };
  };
  'transition-system': {
    time: string;
    '#players': number;
    '#states': number;
    '#initial-states': number;
    '#choices': number;
    '#choice-actions': number;
    '#branches': number;
    '#branch-actions': number;
    '#observations': number;
    'branch-probability-type'?: ValueType;
  };
  annotations?: Record<string, Record<string, Annotation> | undefined>;
  valuations?: { states?: { unique: boolean; classes: { variables: Variable[] }[] } };
}

/**
 * Our own files carry the discount and the direction among the parameters of this tool. The annotation "terminal" in
 * a group of this name marks the states whose self-loop was added for other tools.
 */
export const TOOL = 'wessels';
/** The annotation group, of our own, that holds the ids or names of the states under the id "states". */
export const NAMES_GROUP = 'names';

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

const found = (value: unknown) => (value === undefined ? 'none' : show(value));

function outOfScope({ 'transition-system': system }: IndexFile): string | undefined {
  const probabilities = system['branch-probability-type'];
  if (system.time === 'urgent-stochastic') return 'a Markov automaton';
  if (system.time !== 'discrete') return 'a continuous-time model (CTMC)';
  if (system['#players'] > 1) return 'a game of several players';
  if (!probabilities) return 'a transition system without probabilities (LTS)';
  return String(probabilities.type).endsWith('interval') ? 'an interval model' : undefined;
}

function isWellFormed({ annotations, valuations }: IndexFile): boolean {
  const groups = ['aps', 'rewards', NAMES_GROUP, TOOL].map((group) => annotations?.[group] ?? {});
  const isAnnotation = (entry: Annotation) =>
    Array.isArray(entry?.['applies-to']) && isObject(entry.type) && typeof (entry.alias ?? '') === 'string';
  const classes = valuations?.states?.classes ?? [];
  return (
    groups.every((group) => Object.values(group).every(isAnnotation)) &&
    Array.isArray(classes) &&
    classes.every((entry) => Array.isArray(entry?.variables) && entry.variables.every(isObject))
  );
}

export function parseIndexFile(file: string, text: string, mostCount = MAX_COUNT): IndexFile {
  const place = `${file}, index.json`;
  let index: IndexFile;
  try {
    index = JSON.parse(text);
  } catch (cause) {
    throw refusal(place, 'it is not valid JSON', cause);
  }
  if (index?.['format-version'] !== 1) {
    throw refusal(
      place,
      `only format-version 1 of UMB can be read, found ${found(index?.['format-version'])}`,
    );
  }
  const system = index['transition-system'];
  if (!isObject(system) || !isWellFormed(index)) throw refusal(place, 'it does not follow the UMB schema');
  const kind = outOfScope(index);
  if (kind) throw refusal(place, `this is ${kind}, but ${OUT_OF_SCOPE}`);
  for (const key of ['#states', '#choices', '#branches'] as const) {
    const [count, least] = [system[key], key === '#states' ? 1 : 0];
    if (!Number.isInteger(count) || count < least || count > mostCount) {
      throw refusal(
        place,
        `${key} must be from ${least} to the limit of ${mostCount}, found ${found(count)}`,
      );
    }
  }
  return index;
}
