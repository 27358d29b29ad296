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

const FORMATS = {
  umb: { title: 'UMB', options: [], load: () => import('./umb/read.js') },
  numpy: {
    title: 'a NumPy file',
    options: ['transitions', 'axes', 'transpose'],
    load: () => import('./numpy/read.js'),
  },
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
  csv: {
    title: 'CSV',
    options: ['encoding', 'decimalMark', 'columns', 'outcome', 'transpose'],
    load: () => import('./csv/read.js'),
  },
} satisfies Record<string, Format>;

const PETSC_MATRIX = '\x00\x12\x7b\x50';

function binaryFormat(source: Start): Format | undefined {
  const { head } = source;
  if (isTar(source)) return FORMATS.umb;
  if (hasMagic(head, 'PK\x03\x04') || hasMagic(head, '\x93NUMPY')) return FORMATS.numpy;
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
const SOURCE_CODE = /^[ \t]*(module\s+\w+|"jani-version")/m;

function textFormat({ name }: Start, text: string): Format {
  const body = text.replace(/^[ \t]*(#|\/\/).*/gm, '').trimStart();
  const firstLine = body.split('\n', 1)[0].trim();
  if (/^@(type|value_type|parameters|reward_models|nr_states)\b/.test(body)) return FORMATS.drn;
  if (PYTHON_START.test(body) && !SOURCE_CODE.test(body)) return FORMATS.gymnasium;
  if (/^num(States|Actions)\s+\S+\s*\n/i.test(body) || /^numStates\s+\d+\s*#/i.test(body))
    return FORMATS.course;
  // A table's title can look like the start of anything.
  if (/\.[ct]sv(\.gz|\.xz)?$/i.test(name)) {
    const isCassandra = CASSANDRA_START.test(body) && /^[ \t]*T[ \t]*:/m.test(body);
    return isCassandra ? FORMATS.cassandra : FORMATS.csv;
  }
  if (CASSANDRA_START.test(body) || (!body && /\.(po)?mdp$/i.test(name))) return FORMATS.cassandra;
  if (SOURCE_CODE.test(body)) {
    throw refusal(
      name,
      'this is the source of a model; export its states with PRISM or Storm, as UMB or DRN',
    );
  }
  const isExplicit =
    SECTION_HEADER.test(text) || (EXPLICIT_START.test(firstLine) && !/^\d+\s+[,;]/.test(firstLine));
  return isExplicit || explicitName(name) ? FORMATS.explicit : FORMATS.csv;
}

/** Recognises a file by its first bytes. The name only decides where those leave it open. */
export function formatOf(source: Start): Format {
  const binary = binaryFormat(source);
  if (binary) return binary;
  const text = headText(source);
  if (text.includes('\0')) {
    throw refusal(source.name, 'it is neither text nor a known binary format (UMB, NumPy, PETSc, gzip, xz)');
  }
  return textFormat(source, text);
}
