import { expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { describeModel, machine, readFiles, refusalOf, sample } from './support.js';
import { packParts, workbookParts } from './xlsx.js';

const read = async (sheets, options) =>
  readFiles({ 'm.xlsx': await packParts(workbookParts(sheets)) }, options);
const HEADER = ['state', 'action', 'next', 'probability', 'reward'];
const withReward = (cell) => ({ S: [HEADER, ['a', 'go', 'a', 1, cell]] });
const RUN = [
  [0.75, 0.25],
  [undefined, 0.5, 0.5],
  [0, 0, 1],
];
const REPAIR = [[1], [1], [0.875, 0, 0.125]];
const REWARDS = [
  ['run', 'repair'],
  [10, -2.5],
  [6, -2.5],
  [0, -1250.5],
];

test('reads what openpyxl wrote', async () => {
  expect(describeModel(await readModel(sample('machine.xlsx')))).toEqual(machine(['good', 'usé', 'broken']));
});

test('a table may stand anywhere, beside sheets of notes', async () => {
  const rows = [
    ['Our model'],
    [],
    [undefined, ...HEADER, 'done'],
    [undefined, 'a "b"', 'go & <see>', 'c', 1, 2, true],
    [undefined, 'c', 'go', 'c', 1, 3, false],
  ];
  const model = await read({
    Notes: [['Made in May']],
    Empty: [],
    Data: rows,
    Old: Object.assign([HEADER], { state: 'hidden' }),
  });
  expect(describeModel(model)).toEqual({
    'a "b"': { 'go & <see>': [2, { c: 1 }] },
    c: { go: [3, { c: 1 }] },
  });
  expect(Array.from(model.transitionDiscounts)).toEqual([0, 1]);
  expect(model.notices.join()).toMatch(
    /"Old", which is hidden.*Skipped 1 line.*Ignored m\.xlsx, sheet "Notes"/,
  );
});

test('several matrices are refused with both readings, and each reading can be had', async () => {
  const sheets = { run: RUN, repair: REPAIR, Rewards: REWARDS };
  expect(await refusalOf(read(sheets))).toMatch(
    /If each is a model.*--sheet "run".*If each is one action.*--sheet "run,repair"/,
  );
  expect(describeModel(await read(sheets, { sheet: 'run,repair,Rewards' }))).toEqual(machine());
  expect(describeModel(await read(sheets, { sheet: 'repair', steps: true }))[2]).toEqual({
    0: [1, { 0: 0.875, 2: 0.125 }],
  });
  expect(await refusalOf(read(sheets, { sheet: 'walk' }))).toMatch(
    /"walk" is not among its sheets: "run", "repair", "Rewards"/,
  );
});

test('a sheet of rewards is found by itself', async () => {
  expect(Array.from((await read({ P: RUN, Costs: [[4], [5], [6]] })).rewards)).toEqual([4, 5, 6]);
});

test('a merged cell counts in each of its rows', async () => {
  const rows = [HEADER, ['a', 'go', 'a', 0.5, 4], [undefined, undefined, 'b', 0.5]];
  const model = await read({ S: Object.assign(rows, { merged: ['A2:A3', 'B2:B3', 'E2:E3'] }) });
  expect(describeModel(model).a).toEqual({ go: [4, { a: 0.5, b: 0.5 }] });
});

test.each([
  [1e-7, 1e-7],
  [{ xml: '><f>1/3</f><v>0.33333333333333331</v>' }, 1 / 3],
  [{ xml: 's="3"><v>12.5</v>' }, 12.5],
  ['1/4', 0.25],
  [{ xml: 't="inlineStr"><is><r><t>1</t></r><r><t>2</t></r><rPh><t>9</t></rPh></is>' }, 12],
])('the cell %j is the number %d', async (cell, reward) => {
  expect((await read(withReward(cell))).rewards[0]).toBe(reward);
});

test.each([[{}], [{ decimalMark: ',' }]])(
  'a number stays itself beside texts with decimal commas, under %j',
  async (options) => {
    const model = await read({ S: [HEADER, ['a', 'x', 'a', 1, 1.234], ['a', 'y', 'a', 1, '0,5']] }, options);
    expect(Array.from(model.rewards)).toEqual([1.234, 0.5]);
  },
);

test.each([
  [{ xml: 's="1"><v>45293</v>' }, /sheet "S", line 2: the reward must be a number, found "2024-01-02"/],
  [{ xml: 's="2"><v>45293</v>' }, /found "2024-01-02"/],
  [{ xml: 't="e"><v>#DIV/0!</v>' }, /found "#DIV\/0!"/],
  [{ xml: '><f>A1*2</f><v></v>' }, /FORMULA WITHOUT A SAVED VALUE/],
  [{ xml: 't="s"><v>99</v>' }, /row 2: a cell refers to a text that is missing/],
])('the cell %j is refused', async (cell, message) => {
  expect(await refusalOf(read(withReward(cell)))).toMatch(message);
});

test('an error is no state', async () => {
  const rows = [HEADER, ['a', 'go', { xml: 't="e"><v>#N/A</v>' }, 1, 0]];
  expect(await refusalOf(read({ S: rows }))).toMatch(/line 2: the next state is the error #N\/A/);
});

test('a far cell cannot blow a sheet up', async () => {
  const parts = workbookParts({ S: Array.from({ length: 99 }, () => [1]) });
  parts['xl/s0.xml'] = parts['xl/s0.xml'].replace('A99', 'XFD99');
  expect(await refusalOf(readFiles({ m: await packParts(parts) }, { sizeLimit: 1e6 }))).toMatch(
    /--size-limit/,
  );
});

test('an old workbook is refused with the cure', async () => {
  expect(await refusalOf(readFiles({ 'm.xls': Buffer.from('d0cf11e0a1b11ae1', 'hex') }))).toMatch(
    /save it as a plain \.xlsx/,
  );
});
