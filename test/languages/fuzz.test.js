import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkProperties } from '../../src/node/index.js';
import { between, pick, seeded } from '../support/random.js';
import { seeds } from './support.js';

const sample = (name) => readFileSync(new URL(name, import.meta.url), 'utf8');
const [PRISM, PROPERTIES, JANI] = ['sample.prism', 'sample.props', 'sample.jani'].map(sample);
const NUMBERS = ['0', '-1', '0.5', '1e400', '2147483648', '9007199254740993', '1e-320'];

/** Drops, repeats, swaps or replaces a few tokens. A replacement is mostly of the same kind, so that many still parse. */
function mutateText(random, text) {
  const tokens = text.replace(/\/\/.*/g, '').match(/"\w*"|[\d.]+|\w+'?|[<=>!-]+|\S/g);
  const kindOf = (token) => [/^\d/, /^"/, /^\w/, /^[-+*/<=>&|^]/].findIndex((pattern) => pattern.test(token));
  for (let n = between(random, 1, 2); n > 0; n--) {
    const at = between(random, 0, tokens.length - 1);
    const alike = pick(
      random,
      [...tokens, ...NUMBERS].filter((token) => kindOf(token) === kindOf(tokens[at])),
    );
    tokens.splice(
      at,
      1,
      ...pick(random, [[], [alike], [alike], [alike], [tokens[at], pick(random, tokens)]]),
    );
  }
  return tokens.join(' ');
}

/** Drops or replaces a few values, mostly by others that stand under the same key. */
function mutateJson(random, text) {
  const root = JSON.parse(text);
  const slots = [];
  const visit = (parent) =>
    Object.keys(parent).forEach(
      (key) => (
        slots.push([parent, key]),
        typeof parent[key] === 'object' && parent[key] && visit(parent[key])
      ),
    );
  visit(root);
  for (let n = between(random, 1, 2); n > 0; n--) {
    const [parent, key] = pick(random, slots);
    const valueOf = (list) => (([from, name]) => structuredClone(from[name]))(pick(random, list));
    const alike = valueOf(slots.filter(([, name]) => name === key));
    parent[key] = pick(random, [
      undefined,
      alike,
      alike,
      alike,
      valueOf(slots),
      pick(random, [null, [], {}, '', -1, 0.5, 2 ** 53, 1e300]),
    ]);
  }
  return JSON.stringify(root);
}

const MUTANTS = {
  'a PRISM model': (random) => [
    new File([mutateText(random, PRISM)], 'm.prism'),
    new File([PROPERTIES], 'm.props'),
  ],
  'PRISM properties': (random) => [
    new File([PRISM], 'm.prism'),
    new File([mutateText(random, PROPERTIES)], 'm.props'),
  ],
  'a JANI file': (random) => [new File([mutateJson(random, JANI)], 'm.jani')],
};

test.each(Object.keys(MUTANTS))(
  'mutants of %s end in answers or in an InputError',
  async (name) => {
    const counts = { answered: 0, refused: 0 };
    for (const seed of seeds(80)) {
      try {
        const { properties } = await checkProperties(MUTANTS[name](seeded(seed)), {
          maxStates: 500,
          timeLimitMs: 1000,
          backend: 'cpu',
        });
        expect(properties.filter(({ lower, upper }) => !(lower <= upper))).toEqual([]);
        counts.answered++;
      } catch (error) {
        if (error.name !== 'InputError' || /undefined|\[object|NaN/.test(error.message))
          throw new Error(`Seed ${seed}`, { cause: error });
        counts.refused++;
      }
    }
    expect(Math.min(counts.answered, counts.refused)).toBeGreaterThan(0);
  },
  0,
);
