// The docs' programs and the examples, as a strict TypeScript app would compile them against the published types.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { examples, programs, read } from './support/programs.js';

function errorsIn(folder, sources, ...flags) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const files = sources.map(({ name, code }) => {
    const file = `${folder}/${name.replaceAll(/\W+/g, '-')}.ts`;
    writeFileSync(file, code);
    return file;
  });
  const strict = [
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--types',
    'node',
  ];
  const { status, stdout } = spawnSync('node_modules/.bin/tsc', [...strict, ...flags, ...files], {
    encoding: 'utf8',
  });
  return { status, stdout };
}

const NONE = { status: 0, stdout: '' };

test('the programs compile, but for the parameters that JavaScript leaves untyped', () => {
  expect(errorsIn('build/types/loose', [...programs, ...examples], '--noImplicitAny', 'false')).toEqual(NONE);
});

test("the README's program compiles once its parameters have types, and so do the other promised forms", () => {
  const typed = programs[0].code.replace('(jobs, speed) =>', '(jobs: number, speed: string) =>');
  const sources = [
    { name: 'readme', code: typed },
    { name: 'forms', code: read('test/types/forms.ts') },
  ];
  expect(errorsIn('build/types/strict', sources)).toEqual(NONE);
});
