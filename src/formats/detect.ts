import { languageOf } from '../languages/detect.js';
import type { Reader } from './content.js';
import { hasMagic, isTar, refusal, type Start } from './io/source.js';
import { headText } from './io/text.js';
import type { FormatOption } from './options.js';
import { explicitName } from './siblings.js';

interface Format {
  /** It completes "the file is …". */
  title: string;
  options: FormatOption[];
  load(): Promise<Reader>;
}

const TABLE_OPTIONS: FormatOption[] = ['decimalMark', 'columns', 'outcome', 'transpose'];
const ARRAY_OPTIONS: FormatOption[] = ['transitions', 'axes', 'transpose'];
const loadTables = () => import('./csv/read.js');

/** Files can make one model if they have the same `load`. */
const FORMATS = {
  umb: { title: 'UMB', options: [], load: () => import('./umb/read.js') },
  numpy: { title: 'a NumPy file', options: ARRAY_OPTIONS, load: () => import('./numpy/read.js') },
  matlab: { title: 'a MAT-file', options: ARRAY_OPTIONS, load: () => import('./matlab/read.js') },
  petsc: { title: 'a PETSc matrix', options: [], load: () => import('./petsc.js') },
  drn: { title: 'DRN', options: ['encoding'], load: () => import('./drn/read.js') },
  explicit: {
    title: 'a PRISM or Storm file',
    options: ['encoding'],
    load: () => import('./explicit/read.js'),
  },
  cassandra: { title: 'a Cassandra file', options: ['encoding'], load: () => import('./cassandra/read.js') },
  course: { title: 'a course file', options: ['encoding'], load: () => import('./course.js') },
  gymnasium: { title: 'a Gymnasium table', options: ['encoding'], load: () => import('./gymnasium/read.js') },
  language: {
    title: 'a PRISM or JANI source',
    options: ['encoding', 'constants', 'maxStates'],
    load: () => import('./language.js'),
  },
  csv: { title: 'CSV', options: ['encoding', ...TABLE_OPTIONS], load: loadTables },
  workbook: { title: 'a workbook', options: ['sheet', ...TABLE_OPTIONS], load: loadTables },
} satisfies Record<string, Format>;

const PETSC_MATRIX = '\x00\x12\x7b\x50';

/** An .xls file, and a workbook with a password, are such compound files. */
const COMPOUND_FILE = '\xd0\xcf\x11\xe0';
/** Where a zip archive has the name of its first member. */
const FIRST_MEMBER = 30;

function isWorkbook({ name, head }: Start): boolean {
  const member = String.fromCharCode(...head.subarray(FIRST_MEMBER, FIRST_MEMBER + head[26]));
  return (
    /^(\[Content_Types\]|(xl|_rels|docProps)[/\\])/.test(member) ||
    (/\.xls[xm]$/i.test(name) && !member.endsWith('.npy'))
  );
}

function binaryFormat(source: Start): Format | undefined {
  const { head } = source;
  if (isTar(source)) return FORMATS.umb;
  if (hasMagic(head, 'PK\x03\x04')) return isWorkbook(source) ? FORMATS.workbook : FORMATS.numpy;
  if (hasMagic(head, '\x93NUMPY')) return FORMATS.numpy;
  if (['\0\x01IM', '\x01\0MI', '\0\x02IM', '\x02\0MI'].some((version) => hasMagic(head, version, 124)))
    return FORMATS.matlab;
  if (hasMagic(head, COMPOUND_FILE))
    throw refusal(source.name, 'this is an .xls workbook, or one with a password; save it as a plain .xlsx');
  if (hasMagic(head, '\x89HDF') || hasMagic(head, '# Created by Octave') || hasMagic(head, 'Octave-1'))
    throw refusal(
      source.name,
      "HDF5 and Octave's own formats cannot be read; in MATLAB or Octave, use save('model.mat', '-v7')",
    );
  return hasMagic(head, PETSC_MATRIX) || hasMagic(head, `\0\0\0\0${PETSC_MATRIX}`)
    ? FORMATS.petsc
    : undefined;
}

const SECTION_HEADER =
  /^[ \t]*#[ \t]*(Transitions( \(\w+\))?|Labels|States|(State|Transition) rewards|Observations|DECLARATION)[ \t]*$/m;
/** Storm's type word, PRISM's counts, labels or variables, or a row of rewards. */
const EXPLICIT_START =
  /^(dtmc|mdp|ctmc|ma|pomdp|\d+\s+\S+|\d+\s+\d+\s+\d\S*|(\d+\s+){3}\d+|\d+=".*|\([\w,\s]*\))$/i;
const CASSANDRA_START = /^(discount|values|states|actions|observations)\s*:/;
/** A dict or a list of them, perhaps assigned to a name. */
const PYTHON_START =
  /^([\w.]+\s*=\s*)?((collections\.)?(defaultdict|OrderedDict)\(|\{\s*($|["'(\d-]|np\.)|\[\s*([[{]|defaultdict\())/;

const COURSE_START = /^num(States|Actions)\s+\S+\s*(#|\n)/i;

/** PRISM's first line has fewer fields than the next, and Storm's is one word. A table's lines are alike. */
function isEven(body: string): boolean {
  const lines = body.split('\n', 3).filter((line) => line.trim());
  const widths = lines.map((line) => line.trim().split(/\s+/, 9).length);
  return /^\d/.test(body) && !/[:"]/.test(lines.join()) && widths.every((width) => width === widths[0]);
}

/** `isBesideExplicit` says that another file of the model is PRISM's or Storm's. */
function textFormat({ name }: Start, text: string, isBesideExplicit: boolean): Format {
  if (languageOf(name, text)) return FORMATS.language;
  const body = text.replace(/^[ \t]*(#|\/\/).*/gm, '').trimStart();
  const firstLine = body.split('\n', 1)[0].trim();
  if (/^@(type|value_type|parameters|reward_models|nr_states)\b/.test(body)) return FORMATS.drn;
  if (PYTHON_START.test(body)) return FORMATS.gymnasium;
  if (COURSE_START.test(body)) return FORMATS.course;
  // A table's title can look like the start of anything.
  if (/\.[ct]sv(\.gz|\.xz)?$/i.test(name)) {
    const isCassandra = CASSANDRA_START.test(body) && /^[ \t]*T[ \t]*:/m.test(body);
    return isCassandra ? FORMATS.cassandra : FORMATS.csv;
  }
  if (CASSANDRA_START.test(body) || (!body && /\.(po)?mdp$/i.test(name))) return FORMATS.cassandra;
  const mayBeExplicit = EXPLICIT_START.test(firstLine) && !/^\d+\s+[,;]/.test(firstLine);
  const isExplicit = SECTION_HEADER.test(text) || (mayBeExplicit && (isBesideExplicit || !isEven(body)));
  return isExplicit || explicitName(name) ? FORMATS.explicit : FORMATS.csv;
}

/** Recognises a file by its first bytes. The name only decides where those leave it open. */
export function formatOf(source: Start, isBesideExplicit = false): Format {
  const binary = binaryFormat(source);
  if (binary) return binary;
  const text = headText(source);
  if (text.includes('\0')) {
    throw refusal(
      source.name,
      'it is neither text nor a known binary format (UMB, NumPy, MATLAB 5 to 7, .xlsx, PETSc, gzip, xz)',
    );
  }
  return textFormat(source, text, isBesideExplicit);
}

/** The formats of a model's files. Bare numbers go with the files around them. */
export function formatsOf(sources: Start[]): Format[] {
  const formats = sources.map((source) => formatOf(source));
  return formats.includes(FORMATS.explicit) ? sources.map((source) => formatOf(source, true)) : formats;
}
