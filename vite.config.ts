import { readFileSync } from 'node:fs';
import { defineConfig } from 'vite';
import { inlineScript } from './scripts/inline-script.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.keys({
  ...manifest.dependencies,
  ...manifest.optionalDependencies,
  ...manifest.peerDependencies,
});

const entry = {
  index: 'src/index.ts',
  node: 'src/node/index.ts',
  models: 'src/families/index.ts',
  formats: 'src/formats/index.ts',
  mpi: 'src/mpi/index.ts',
  cli: 'src/cli/main.ts',
};

export default defineConfig({
  logLevel: 'warn',
  plugins: [inlineScript()],
  build: {
    // The parsers are bundled, since loading their hundreds of modules would slow every start.
    license: { fileName: 'LICENSES.md' },
    target: 'es2022',
    minify: false,
    lib: { entry, formats: ['es'] },
    rolldownOptions: {
      output: { chunkFileNames: 'chunks/[name]-[hash].js' },
      external: (id) =>
        id.startsWith('node:') || packages.some((name) => id === name || id.startsWith(`${name}/`)),
    },
  },
});
