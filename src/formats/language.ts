import { readSource } from '../languages/read.js';
import type { Content } from './content.js';
import type { Source } from './io/source.js';
import { wholeText } from './io/text.js';
import type { ReadOptions } from './options.js';

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const [texts, notices]: [{ name: string; text: string }[], string[]] = [[], []];
  for (const source of sources) texts.push({ name: source.name, text: await wholeText(source, notices) });
  const content = await readSource(texts, options);
  return { ...content, notices: [...notices, ...content.notices] };
}
