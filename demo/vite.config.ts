import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { inlineScript } from '../scripts/inline-script.js';
import { manual } from './manual.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  root: here('.'),
  // Relative links let the site stand in any folder of any host.
  base: './',
  plugins: [inlineScript(), manual()],
  resolve: {
    alias: {
      'wessels/formats': here('../src/formats/index.ts'),
      'wessels/models': here('../src/families/index.ts'),
      wessels: here('../src/index.ts'),
    },
  },
  // Otherwise the worker would be one script, with every backend and reader in it.
  worker: { format: 'es', plugins: () => [inlineScript()] },
  // Vite would find the worker's packages only when they are first used, and then reload the page.
  optimizeDeps: { entries: ['index.html', 'worker/main.ts'] },
  // These let the CPU backend use every core.
  server: {
    headers: { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' },
  },
  build: { outDir: here('../build/demo'), emptyOutDir: true },
});
