// What was written against a release keeps working. The files here are frozen: a new release adds its own.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { printedBy, programs, read } from '../support/programs.js';

const versions = readdirSync('test/release').flatMap((name) => /^surface-(.*)\.json$/.exec(name)?.[1] ?? []);
const surface = JSON.parse(read('test/surface.json'));

test('the first release is among them', () => expect(versions).toContain('0.1.0'));

describe.each(versions)('release %s', (version) => {
  test('has lost no export, option, flag or field', () => {
    const lost = Object.entries(JSON.parse(read(`test/release/surface-${version}.json`))).flatMap(
      ([kind, lists]) =>
        Object.entries(lists).flatMap(([owner, names]) =>
          names
            .split(' ')
            .flatMap((name) => (surface[kind][owner]?.split(' ').includes(name) ? [] : `${owner}: ${name}`)),
        ),
    );
    expect(lost).toEqual([]);
  });

  // The tests of the docs run those that still stand there unchanged.
  const isCurrent = (old) => programs.some(({ code, output }) => code === old.code && output === old.output);
  const others = JSON.parse(read(`test/release/programs-${version}.json`)).filter((old) => !isCurrent(old));

  test.each(others)('$name prints what it did', async ({ code, output }) => {
    expect(await printedBy(code)).toBe(output);
  });
});
