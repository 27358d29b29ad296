import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const folder = new URL('../examples/', import.meta.url);

const outputs = {
  'coarse-grid.js': ["the grid's own ρ, a false claim: from 2.00 to 3.60", 'the true ρ: from 2.00 to 10.00'],
  'effort.js': [
    'closed form: 0.92223',
    'grid: effort 0.420, from 0.92219 to 0.92319, holds: true',
    'maximiser: effort 0.415, from 0.92223 to 0.92223, holds: true',
  ],
  'forest.js': [
    'young: wait, worth 26.244; cutting now 23.620; always cutting when old 5.321',
    'grown: wait, worth 29.484; cutting now 24.620; always cutting when old 5.978',
    'old: wait, worth 33.484; cutting now 25.620; always cutting when old 6.789',
  ],
  'machine.js': ['good: run, worth 1014.31', 'worn: service, worth 964.22', 'broken: repair, worth 681.80'],
  'queue.js': ['converged', 'V(0) = 383.1310', 'V(100) = 7932.5356', 'fast from a length of 3'],
  'walk.js': ['converged', 'from 1: 2.50000 steps', 'from 10: 25.00000 steps', 'from 100: 250.00000 steps'],
};

test('every example has its output listed here', () => {
  expect(readdirSync(folder).filter((name) => name.endsWith('.js'))).toEqual(Object.keys(outputs));
});

test.each(Object.keys(outputs))('%s prints what it should', (name) => {
  const printed = execFileSync(process.execPath, [fileURLToPath(new URL(name, folder))], {
    encoding: 'utf8',
  });
  expect(printed.trimEnd().split('\n')).toEqual(outputs[name]);
});
