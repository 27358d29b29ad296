// Refuses files that import each other in a circle. Unlike the linter's own rule, it also follows dynamic imports.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*'(\.\.?\/[^']*)\.js'/g;

const importsOf = (file) =>
  Array.from(readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT), ([, path]) =>
    join(dirname(file), `${path}.ts`),
  ).filter(existsSync);

const finished = new Set();

function visit(file, path) {
  if (path.includes(file)) {
    console.error(
      `These files import each other in a circle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`,
    );
    process.exitCode = 1;
  } else if (!finished.has(file)) {
    for (const imported of new Set(importsOf(file))) visit(imported, [...path, file]);
    finished.add(file);
  }
}

for (const folder of process.argv.slice(2)) {
  for (const name of readdirSync(folder, { recursive: true }))
    if (name.endsWith('.ts')) visit(join(folder, name), []);
}
