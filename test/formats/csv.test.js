import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { describeModel, machine, memoryFile, readFiles, refusalOf, sampleText } from './support.js';

const clean = sampleText('machine.csv');
const expected = machine(['good', 'usé', 'broken']);
const [header, ...rows] = clean.trimEnd().split('\n');
const body = `${rows.join('\n')}\n`;
const cells = (change, delimiter = ',') =>
  [header, ...rows]
    .map((line, row) =>
      line
        .split(',')
        .map((cell, column) => change(cell, column, row))
        .join(delimiter),
    )
    .join('\n');
const decimalCommas = (delimiter) => cells((cell) => cell.replace('.', ','), delimiter);
const utf16 = (text) => Buffer.from(text, 'utf16le');

const read = (content, options) => readFiles({ 'm.csv': content }, options);
const table = (...lines) => ['s,a,t,p,r', ...lines].join('\n');

describe('a table saved in another way gives the same model', () => {
  test.each(
    Object.entries({
      'as it is': clean,
      'with a byte-order mark': `\ufeff${clean}`,
      'as UTF-16': utf16(`\ufeff${clean}`),
      'as big-endian UTF-16': utf16(`\ufeff${clean}`).swap16(),
      'as UTF-16 without a mark': utf16(clean),
      'in a legacy code page': Buffer.from(clean, 'latin1'),
      'with decomposed accents in places': clean.replace('é', 'e\u0301'),
      'with Windows line ends': clean.replaceAll('\n', '\r\n'),
      'with old Mac line ends': clean.replaceAll('\n', '\r'),
      'with Ctrl-Z at the end': `${clean}\x1a`,
      'with semicolons': clean.replaceAll(',', ';'),
      'with semicolons and decimal commas': decimalCommas(';'),
      'with tabs and decimal commas': decimalCommas('\t'),
      'with quoted decimal commas': cells((cell) => `"${cell.replace('.', ',')}"`),
      'with bars': clean.replaceAll(',', '|'),
      'aligned with spaces': cells((cell) => cell.padStart(12), ' '),
      'with spaces around cells': cells((cell) => ` ${cell}\u00a0`),
      'with spaces before quotes': cells((cell) => `"${cell}"`, ', '),
      'with an upper-case header': `${header.toUpperCase()}\n${body}`,
      "with CRAAM's header": `idstatefrom,idaction,idstateto,probability,reward\n${body}`,
      "with a textbook's header": `s,a,s',P,R\n${body}`,
      'with a wordy header': `From State,Action Name,To State,Prob.,Reward (EUR)\n${body}`,
      'with a title above the header': `State and reward\n"Version" 2, 1974,,,\n,,,,\n${clean}`,
      "with Excel's separator line": `sep=;\n${decimalCommas(';')}`,
      'with empty rows and comments': clean.replaceAll('\n', '\n\n,,,,\n# a remark\n'),
      'with a trailing separator': clean.replaceAll('\n', ',\n'),
      "with pandas' index column": cells((cell, column, row) => (column ? cell : `${row || ''},${cell}`)),
      'with its columns reversed': [header, ...rows]
        .map((line) => line.split(',').reverse().join())
        .join('\n'),
      'with its rows shuffled': [header, ...[0, 4, 7, 2, 6, 1, 8, 5, 3].map((i) => rows[i])].join('\n'),
      'with the header repeated': [header, ...rows.slice(0, 4), header, ...rows.slice(4)].join('\n'),
      'with fractions': clean.replace('0.75', '3/4').replace('0.125', '1 / 8'),
      'with percentages': cells((cell, column, row) => (column === 3 && row ? `${100 * cell}%` : cell)),
      'with exponents': cells((cell, column, row) =>
        column > 2 && row ? Number(cell).toExponential(18).toUpperCase() : cell,
      ),
      'with thousands and currency': clean.replaceAll('-1250.5', '"($1,250.50)"').replaceAll('-2.5', '−2.5'),
      'with continental thousands': decimalCommas(';').replaceAll('-1250,5', '-1.250,50 €'),
      'in a Markdown fence': `\`\`\`csv\n${clean}\`\`\`\n`,
      'with full-width digits': clean.replace('0.75', '０．７５'),
      compressed: gzipSync(clean),
    }),
  )('%s', async (_, content) => {
    for (const chunkSize of [1, 7, 2 ** 16]) {
      const model = await readModel(memoryFile('m.csv', content, chunkSize));
      expect(describeModel(model)).toEqual(expected);
      expect(model.states).toEqual(['good', 'usé', 'broken']);
    }
  });
});

test('a guessed code page is reported, and a given one is used', async () => {
  const bytes = Buffer.from(table('\xe0,x,\xe0,1,0', '\x80,x,\x80,1,0'), 'latin1');
  const guessed = await read(bytes);
  expect(guessed.states).toEqual(['à', '€']);
  expect(guessed.notices.join()).toMatch(/windows-1252.*--encoding/);
  expect(await read(bytes, { encoding: 'windows-1251' })).toMatchObject({ states: ['а', 'Ђ'], notices: [] });
});

test('text that is neither UTF-8 nor Western is refused until its encoding is given', async () => {
  const bytes = Buffer.from(table('\xe4\xee\xec,x,\xe4\xee\xec,1,0'), 'latin1');
  expect(await refusalOf(read(bytes))).toMatch(/--encoding/);
  expect((await read(bytes, { encoding: 'windows-1251' })).states).toEqual(['дом']);
  expect(await refusalOf(read(Buffer.concat([Buffer.from(clean), Buffer.of(0xff, 10)])))).toMatch(
    /--encoding/,
  );
});

test('a name that may be mistyped is pointed out', async () => {
  const model = await read(table('good,go,Good,1,0'));
  expect(model.notices).toEqual([
    expect.stringMatching(/"good" and "Good"/),
    expect.stringMatching(/terminal: "Good"/),
  ]);
  expect(await refusalOf(read(table('0,go,0,0.5,0', '0,GO,0,0.5,0')))).toMatch(/sum to 0.5.*"go" and "GO"/);
});

describe('a number with two readings', () => {
  const semicolons = (...lines) => ['s;a;t;p;r', ...lines].join('\n');
  const firstReward = async (text, options) => (await read(text, options)).rewards[0];

  test('is read by the mark that the rest of the table shows, even further down', async () => {
    expect(await firstReward(semicolons('0;0;0;1;1.234', '0;1;0;1;0,5'))).toBe(1234);
    expect(await firstReward(semicolons('0;0;0;1;1.234', '0;1;0;1;0.5'))).toBe(1.234);
    expect(await firstReward(table('0,0,0,1,"1,234"', '0,1,0,1,0.5'))).toBe(1234);
    expect(await firstReward(table('0,0,0,1,"1,234"', '0,1,0,1,"0,5"'))).toBe(1.234);
    expect(await firstReward(semicolons('0;0;0;1,000;1,234'))).toBe(1.234);
    expect(await firstReward(table('0,0,0,1,1.234'))).toBe(1.234);
  });

  test('is refused, with the flag that settles it, when nothing shows the mark', async () => {
    const text = semicolons('0;0;0;1;1.234');
    expect(await refusalOf(read(text))).toMatch(
      /m\.csv, line 2: "1.234" may mean 1.234 or 1234.*--decimal-mark/,
    );
    expect(await firstReward(text, { decimalMark: ',' })).toBe(1234);
    expect(await firstReward(text, { decimalMark: '.' })).toBe(1.234);
  });

  test('is refused when the table shows both marks', async () => {
    for (const lines of [
      ['0;0;0;1;0,5', '0;1;0;1;1.234', '0;2;0;1;0.5'],
      ['0;0;0;1;0,5', '0;1;0;1;0.5', '0;2;0;1;1.234'],
    ]) {
      expect(await refusalOf(read(semicolons(...lines)))).toMatch(/--decimal-mark/);
    }
  });
});

test('ids stand in ascending order and keep their values, however they are printed', async () => {
  const model = await read(table('1e+05,2,-3,1,0', '7.0,5,100000,1,0', '7,1,9000000000,1,0'));
  expect(Array.from(model.states)).toEqual([-3, 7, 100000, 9000000000]);
  expect(Array.from(model.actions)).toEqual([1, 5, 2]);
  expect(Array.from(model.stateOffsets)).toEqual([0, 0, 2, 3, 3]);
});

test('names that differ only by leading zeros are different states', async () => {
  expect((await read(table('00,a,0,1,0', '0,a,01,1,0'))).states).toEqual(['00', 0, '01']);
});

test('repeated transitions add their probabilities and average their rewards', async () => {
  const model = await read(table('0,0,0,0.25,4', '0,0,0,0.75,8'));
  expect(describeModel(model)).toEqual({ 0: { 0: [7, { 0: 1 }] } });
});

test('a fading row earns only on the transitions that it has', async () => {
  expect((await read(table('0,0,0,0.5,4'), { fading: true })).rewards[0]).toBe(2);
});

test('an infinite penalty forbids an action whatever its row sums to', async () => {
  const model = await read(table('0,0,0,0,-inf', '0,1,0,0.5,1', '0,1,0,0.5,3'));
  expect(Array.from(model.rewards)).toEqual([-Infinity, 2]);
});

test('a table without probabilities is deterministic, and a letter gives way to a full name', async () => {
  const model = await read('t,state,next_state,reward\n7,0,1,2\n8,1,0,3');
  expect(describeModel(model)).toEqual({ 0: { 0: [2, { 1: 1 }] }, 1: { 0: [3, { 0: 1 }] } });
  expect(model.notices).toEqual([
    expect.stringMatching(/Ignored .*"t"/),
    expect.stringMatching(/no probability column/),
  ]);
});

test('a cost column is minimised unless the direction is given', async () => {
  const text = 'state,next,p,cost\n0,0,1,2';
  expect(await read(text)).toMatchObject({
    minimize: true,
    notices: [expect.stringContaining('--maximize')],
  });
  expect(await read(text, { minimize: false })).toMatchObject({ minimize: false, notices: [] });
});

test('any column can be the reward, and several need a choice', async () => {
  const text = 'state,next,p,reward:s,reward:money,fuel\n0,0,1,1,2,3';
  expect(await refusalOf(read(text))).toMatch(/--reward: "s", "money"/);
  expect((await read(text, { reward: 'money' })).rewards[0]).toBe(2);
  expect((await read(text, { reward: 'fuel' })).rewards[0]).toBe(3);
  expect((await read(text, { needsReward: false })).rewards[0]).toBe(0);
});

test('one of several outcomes has to be chosen', async () => {
  const text = 'idoutcome,s,a,t,p,r\n0,0,0,0,1,5\n1,0,0,0,1,6';
  expect(await refusalOf(read(text))).toMatch(/line 3.*--outcome/);
  expect((await read(text, { outcome: '1' })).rewards[0]).toBe(6);
  expect(await refusalOf(read(text, { outcome: 2 }))).toMatch(/no transitions with --outcome 2/);
});

test('an unknown header is settled by listing the columns', async () => {
  const text = `Zustand,Aktion,Ziel,Wahrscheinlichkeit,Lohn\n${body}`;
  expect(await refusalOf(read(text))).toMatch(/line 1.*--columns state,action,next,probability,reward/);
  const columns = 'state,action,next,probability,reward';
  expect(describeModel(await read(text, { columns }))).toEqual(expected);
  expect(describeModel(await read(body, { columns }))).toEqual(expected);
});

test('five columns of numbers without a header are read in the usual order, with a notice', async () => {
  const model = await read('0,0,1,1,5\n1,0,0,1,6');
  expect(describeModel(model)).toEqual({ 0: { 0: [5, { 1: 1 }] }, 1: { 0: [6, { 0: 1 }] } });
  expect(model.notices.join()).toMatch(/no known header/);
});

test("MDPSolver's two files are read by position, in either order", async () => {
  const files = { 'r.csv': 'x,y,z\n0,1,3\n0,0,2', 't.csv': 'w,x,y,z\n0,0,0,1\n0,1,0,1' };
  expect(describeModel(await readFiles(files))).toEqual({ 0: { 0: [2, { 0: 1 }], 1: [3, { 0: 1 }] } });
  expect(await refusalOf(readFiles({ ...files, 'r.csv': 'x,y,z\n0,2,3' }))).toMatch(
    /r\.csv, line 2.*no transitions/,
  );
});

test.each([
  [table('0,0,0,0.5,1'), /m\.csv, line 2, at state 0, action 0: the probabilities sum to 0.5.*--fading/],
  [table('"a\nb",0,0,1,1', '', '0,0,0,one,1'), /line 5: the probability must be a number, found "one"/],
  [table('0,0,0,1,1', '0,1,0'), /line 3: expected 5 cells, found 3/],
  [table('0,0,0,0,5,1'), /line 2: expected 5 cells, found 6/],
  [table('0,0,,1,1'), /line 2: the next state is missing/],
  [table('0,0,0,-1,1'), /line 2: the probability -1 is negative/],
  [table('0,0,0,1,1e999'), /line 2: the reward must be a number/],
  [table('0,0,0,1,1€50'), /line 2: the reward must be a number/],
  [table('0,0,0,1,1½'), /line 2: the reward must be a number/],
  [table('0,0,0,1,#DIV/0!'), /line 2: the reward must be a number/],
  [table('0,0,0,1,1', '"0,0,0,1,1'), /line 3: a quote is opened and never closed/],
  [table(), /no transitions below its header/],
  ['state,from,t,p\n0,0,0,1', /two columns could be the state.*--columns/],
  ['s,t,p\n0,0,1', /no rewards.*--steps.*--reach/],
  ['', /the file is empty/],
])('refuses %j', async (text, message) => {
  expect(await refusalOf(read(text))).toMatch(message);
});
