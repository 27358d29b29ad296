import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { backends } from '../support/backends.js';
import { answer, holds } from '../support/cli.js';
import { corpus } from '../support/corpus.js';

const entries = corpus ? JSON.parse(readFileSync(join(corpus, 'answers.json'), 'utf8')) : [];
const located = (arg) => (arg.includes('/') && existsSync(join(corpus, arg)) ? join(corpus, arg) : arg);

describe.skipIf(!corpus).each(backends)("the corpus's answers hold through the command on %s", (backend) => {
  test.each(entries.map((entry) => [entry.args.join(' '), entry]))(
    '%s',
    async (_, { args, values, slack }) => {
      const result = await answer(['solve', ...args.map(located), '--backend', backend]);
      for (const [state, value] of Object.entries(values)) {
        const bounds = `[${result.lower[state]}, ${result.upper[state]}]`;
        expect(holds(result, state, value, slack), `${bounds} must hold ${value} at ${state}`).toBe(true);
      }
    },
  );
});
