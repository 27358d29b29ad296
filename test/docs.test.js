import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pages, printedBy, programs, read } from './support/programs.js';

function anchorsOf(page) {
  const slug = ([, title]) =>
    title
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} -]/gu, '')
      .replaceAll(' ', '-');
  return Array.from(read(page).matchAll(/^#+ (.*)$/gm), slug);
}

test('the README shows a program with its output', () => {
  expect(programs[0]).toMatchObject({ name: 'README.md, program 1', output: expect.stringMatching(/\d/) });
});

test.each(programs)('$name prints what the page says', async ({ name, code, output }) => {
  // The tutorial writes a report. Within the repository, "wessels" still names the build.
  const folder = name === 'docs/tutorial.md' ? 'build/tutorial' : undefined;
  if (folder) mkdirSync(folder, { recursive: true });
  const began = Date.now();
  expect(await printedBy(code, folder)).toBe(output);
  if (folder) expect(statSync(join(folder, 'inventory.html')).mtimeMs).toBeGreaterThan(began - 2000);
});

describe.each(pages)('%s', (page) => {
  test('links only to files and headings that exist', () => {
    const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).filter(
      ([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
