import { openSource } from '../formats/io/open.js';
import type { ModelFile, Source } from '../formats/io/source.js';
import { headText } from '../formats/io/text.js';
import { languageOf, type Language } from '../languages/detect.js';

/** Opens a file, and gives its language if it is a source or holds properties. */
export async function recognise(
  file: ModelFile,
  options: { encoding?: string; sizeLimit?: number },
): Promise<{ source: Source; language?: Language }> {
  const source = await openSource(file, options);
  const head = headText(source);
  return { source, language: head.includes('\0') ? undefined : languageOf(source.name, head) };
}
