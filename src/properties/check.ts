import { checkKeys, checkType, show } from '../check.js';
import { InputError } from '../errors.js';
import type { ModelFile } from '../formats/io/source.js';
import { checkOptions } from '../formats/options.js';
import { Unfinished } from '../languages/explore/watch.js';
import { GivenConstants } from '../languages/form/declarations.js';
import type { Expression, Property } from '../languages/form/types.js';
import { Unsupported } from '../languages/place.js';
import { propertyReader } from '../languages/translate.js';
import type { AnyModel } from '../model/model.js';
import { checkPlacement, checkRunOptions, PLACEMENT_KEYS } from '../solver/check-options.js';
import { needsOf } from './needs.js';
import { openInput, READING_KEYS, type Input } from './open.js';
import { refine, unanswered, type Answer } from './refine.js';
import { Session } from './session.js';
import type { PropertyOptions, PropertyReport } from './types.js';

const OWN_KEYS = ['properties', 'policies', 'onExplore', 'onAnswer'];
const RUNNING_KEYS = [
  'tolerance',
  'relativeTolerance',
  'method',
  'maxSweeps',
  'timeLimitMs',
  'signal',
  'onProgress',
];

function checkAll(options: PropertyOptions): void {
  checkKeys(options, [...OWN_KEYS, ...RUNNING_KEYS, ...PLACEMENT_KEYS, ...READING_KEYS], 'checkProperties');
  checkPlacement(options);
  checkRunOptions(options);
  checkOptions(Object.fromEntries(READING_KEYS.map((key) => [key, options[key]])), 'checkProperties');
  checkType('policies', options.policies, 'boolean');
  for (const key of ['onExplore', 'onAnswer'] as const) checkType(key, options[key], 'function');
  for (const text of [options.properties ?? []].flat()) checkType('Each property', text ?? null, 'string');
}

/** The properties that are asked for, in order. */
async function select(input: Input, given: GivenConstants, asked: readonly string[]): Promise<Property[]> {
  const { vocabulary, propertyFiles } = input;
  const held = [...input.properties];
  // The PRISM parser is loaded only if something needs it.
  let reader: ReturnType<typeof propertyReader> | undefined;
  const read = async (name: string, text: string) =>
    (await (reader ??= propertyReader(vocabulary, given)))({ name, text });
  for (const { name, text } of propertyFiles)
    for (const property of await read(name, text)) held.push(property);
  if (!asked.length) return held;
  const chosen: Property[] = [];
  for (const text of asked) {
    const found =
      held.find(({ name }) => name === text || `"${name}"` === text) ??
      (/^\d+$/.test(text) && held[Number(text) - 1]);
    if (!found && /^(\w*|[a-z][\w-]*)$/i.test(text) && !vocabulary.lookUp(text)) {
      const known = held.length
        ? `There are ${held.map(({ name }) => show(name)).join(', ')}`
        : 'The files hold none';
      throw new InputError(`There is no property ${show(text)}. ${known}.`);
    }
    chosen.push(...(found ? [found] : await read('--property', text)));
  }
  return chosen;
}

function translated({ name, translate }: Property): { name: string; root?: Expression; refusal?: string } {
  try {
    return { name, root: translate() };
  } catch (error) {
    if (error instanceof Unsupported) return { name, refusal: error.message };
    throw error;
  }
}

/** `onePolicy` refuses, before any long work, what would give several policies or none. */
export async function check(
  source: AnyModel | ModelFile | Iterable<ModelFile>,
  options: PropertyOptions,
  onePolicy = false,
): Promise<PropertyReport> {
  checkAll(options);
  const deadline = performance.now() + (options.timeLimitMs ?? Infinity);
  const report: PropertyReport = { stateCount: 0, transitionCount: 0, properties: [], notices: [] };
  const given = new GivenConstants(options.constants);
  const input = await openInput(source, given, options, report.notices);
  const selected = await select(input, given, [options.properties ?? []].flat());
  given.checkNames();
  if (!selected.length)
    throw new InputError(
      'There is no property to check. Add a properties file, or give one with --property.',
    );
  const asked = selected.map(translated);
  const roots = asked.flatMap(({ root }) => root ?? []);
  const needs = needsOf(roots);
  if (onePolicy && (asked.length > 1 || (roots.length && needs.questions.length !== 1))) {
    throw new InputError(
      '--out writes one policy, so choose with --property one property that has one operator.',
    );
  }
  let answer: (root: Expression) => Answer | Promise<Answer>;
  try {
    if (roots.length) {
      const subject = await input.build(needs, deadline);
      const session = new Session(subject, options, deadline);
      Object.assign(report, { stateCount: subject.stateCount, transitionCount: subject.transitionCount });
      report.notices.push(...subject.notices);
      answer = (root) => refine(session, root);
    }
  } catch (error) {
    if (!(error instanceof Unfinished)) throw error;
    Object.assign(report, { stateCount: error.progress.states, transitionCount: error.progress.transitions });
    report.notices.push(error.message);
    answer = (root) => unanswered(root, error.status);
  }
  for (const { name, root, refusal } of asked) {
    const result = { name, ...(root ? await answer!(root) : unanswered(undefined, 'unsupported', refusal)) };
    report.properties.push(result);
    options.onAnswer?.(result);
  }
  return report;
}
