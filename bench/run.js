// npm run bench -- [SECTION...] [--limit SECONDS] [--model NAME]... [--only METHOD]... [--against COMMIT]
// Prints a table for each section, then all of it as one line of JSON.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { bestEnvironment } from '../scripts/adapters.js';
import { buildOf } from './earlier.js';
import { inChild } from './process.js';

const USUAL = ['solves', 'peers', 'sweeps'];

/** Any file here may export `sections`: by name, functions that return the rows of a table, or a promise of them. */
const sections = {};
for (const file of readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.js'))) {
  const url = new URL(file, import.meta.url);
  if (/^export const sections\b/m.test(readFileSync(url, 'utf8')))
    Object.assign(sections, (await import(url)).sections);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    limit: { type: 'string', default: '60' },
    model: { type: 'string', multiple: true },
    only: { type: 'string', multiple: true },
    against: { type: 'string' },
  },
});
const asked = positionals.includes('all')
  ? Object.keys(sections)
  : positionals.length
    ? positionals
    : values.against
      ? ['against']
      : USUAL;
const limitSeconds = Number(values.limit);
if (!asked.every((name) => Object.hasOwn(sections, name)) || !(limitSeconds > 0)) {
  console.error(
    `Usage: npm run bench -- [all ${Object.keys(sections).join(' ')}] [--limit SECONDS] [--model NAME]... [--only METHOD]... [--against COMMIT]`,
  );
  process.exit(2);
}

const cell = (value) =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(3)) : (value ?? '');

function table(rows) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const lines = [columns, ...rows.map((row) => columns.map((column) => String(cell(row[column]))))];
  const widths = columns.map((_, n) => Math.max(...lines.map((line) => line[n].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return lines.map((line) => `| ${line.map((text, n) => text.padEnd(widths[n])).join(' | ')} |`).join('\n');
}

const { env, software } = bestEnvironment();
const machine = `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`;
console.log(machine);
if (software) console.log("WebGPU runs on a software adapter here: its times are not a GPU's.");
const report = { machine, software };
const measure = (module, name, argument) => inChild(module, name, argument, env);
const release = values.against && buildOf(values.against);
const isAsked = (model) => values.model?.includes(model) ?? true;
for (const name of asked) {
  report[name] = await sections[name]({
    measure,
    limitSeconds,
    software,
    release,
    isAsked,
    only: values.only,
  });
  console.log(`\n## ${name}\n\n${table(report[name])}`);
}
console.log(`\n${JSON.stringify(report)}`);
