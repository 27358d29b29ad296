import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** The folder of other people's model files, with their `answers.json`; undefined if there is none. */
export const corpus = process.env.WESSELS_CORPUS || undefined;

if (corpus ? !existsSync(join(corpus, 'answers.json')) : process.env.CI) {
  throw new Error(`WESSELS_CORPUS must name the folder that holds answers.json, found ${corpus}.`);
}
if (!corpus) console.warn('Skipped the corpus tests: WESSELS_CORPUS is not set.');
