import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';

export const read = (path) => readFileSync(path, 'utf8');

export const pages = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];

/** Each block of this language, with the `text` block directly after it, which is what it prints. */
export function blocksOf(page, language) {
  const pattern = new RegExp(
    `^\`\`\`${language}\\n(.*?)^\`\`\`\\n(?:\\n\`\`\`text\\n(.*?)^\`\`\`\\n)?`,
    'gms',
  );
  return Array.from(read(page).matchAll(pattern), ([, code, output = ''], n) => ({
    name: `${page}, program ${n + 1}`,
    code,
    output,
  }));
}

/** The tutorial's blocks continue each other, and are one program. */
export const programs = pages.flatMap((page) => {
  const blocks = blocksOf(page, 'js');
  const joined = (field) => blocks.map((block) => block[field]).join('');
  return page === 'docs/tutorial.md'
    ? [{ name: page, code: joined('code'), output: joined('output') }]
    : blocks;
});

export const examples = readdirSync('examples')
  .filter((name) => name.endsWith('.js'))
  .map((name) => ({ name: `examples/${name}`, code: read(`examples/${name}`) }));

/** What a program prints, run against the build. */
export async function printedBy(code, cwd) {
  return (await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code], { cwd }))
    .stdout;
}
