import type { Reader } from './content.js';
import type { Source } from './io/source.js';
import type { FormatOption } from './options.js';

interface Format {
  /** It completes "the file is …". */
  title: string;
  options: FormatOption[];
  load(): Promise<Reader>;
}

const CSV: Format = {
  title: 'CSV',
  options: ['encoding', 'decimalMark', 'columns', 'outcome'],
  load: () => import('./csv/read.js'),
};

export function formatOf(_source: Source): Format {
  return CSV;
}
