import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { answer, holds } from '../support/cli.js';

const pathOf = (name) => fileURLToPath(new URL(`../cases/${name}`, import.meta.url));
const located = (arg) => (/\.[a-z]+$/.test(arg) && existsSync(pathOf(arg)) ? pathOf(arg) : arg);
const entries = JSON.parse(readFileSync(pathOf('answers.json'), 'utf8'));

test.each(entries.map((entry) => [entry.args.join(' '), entry]))(
  'solve %s converges on the known answer',
  async (_, { args, values, slack }) => {
    const result = await answer(['solve', ...args.map(located), '--backend', 'cpu']);
    for (const [state, value] of Object.entries(values)) {
      const bounds = `[${result.lower[state]}, ${result.upper[state]}]`;
      expect(holds(result, state, value, slack), `${bounds} must hold ${value} at ${state}`).toBe(true);
    }
  },
);
