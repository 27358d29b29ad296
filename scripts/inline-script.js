// A Vite plugin. `import text from './page.js?script'` gives that module and all it imports as one classic script.
import { existsSync, readFileSync } from 'node:fs';
import { build } from 'vite';

const SUFFIX = '?script';

/** The script is copied into other people's pages, so it carries the licences of the packages in it. */
function licences(moduleIds) {
  const folders = new Set(moduleIds.map((id) => /.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id)?.[0]));
  return [...folders]
    .filter((folder) => folder && existsSync(`${folder}/LICENSE`))
    .map((folder) => `/*! ${folder.split('/').at(-1)}\n${readFileSync(`${folder}/LICENSE`, 'utf8')}*/\n`)
    .join('');
}

export function inlineScript() {
  return {
    name: 'inline-script',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(SUFFIX)) return undefined;
      const [{ output }] = await build({
        configFile: false,
        logLevel: 'error',
        build: {
          write: false,
          target: 'es2022',
          lib: { entry: id.slice(0, -SUFFIX.length), formats: ['iife'], name: 'wessels' },
        },
      });
      const [{ code, moduleIds }] = output;
      return `export default ${JSON.stringify(licences(moduleIds) + code)};`;
    },
  };
}
