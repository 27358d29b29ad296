import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';

const pages = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
const read = (page) => readFileSync(page, 'utf8');

/** Each `js` block, with the `text` block directly after it, which is what it prints. */
const programs = pages.flatMap((page) =>
  Array.from(
    read(page).matchAll(/^```js\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?/gms),
    ([, code, output], n) => ({
      name: `${page}, program ${n + 1}`,
      code,
      output,
    }),
  ),
);

function anchorsOf(page) {
  const slug = ([, title]) =>
    title
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} -]/gu, '')
      .replaceAll(' ', '-');
  return Array.from(read(page).matchAll(/^#+ (.*)$/gm), slug);
}

test('the README shows a program with its output', () => {
  expect(programs[0]).toMatchObject({ name: 'README.md, program 1', output: expect.any(String) });
});

test.each(programs)('$name prints what the page says', async ({ code, output }) => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code]);
  expect(stdout).toBe(output ?? '');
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
