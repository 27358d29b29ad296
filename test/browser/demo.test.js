// The demo as `npm run build:demo` makes it.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { serve, temporaryFolder } from '../support/browser.js';
import { useBrowser } from './page.js';

const csv = (line) => `state,action,next,probability,reward\n${line}\n`;

const open = useBrowser();
const folder = temporaryFolder();
let site;

beforeAll(async () => {
  // In a folder of the host, as on a project's pages.
  await build({ root: 'demo', logLevel: 'silent', build: { outDir: `${folder.path}/demo` } });
  site = await serve(folder.path);
});
afterAll(() => site?.close().finally(folder.remove));

async function openDemo(settings = '', options) {
  const page = await open(`${site.url}demo/#${settings}`, options);
  onTestFinished(async () => {
    await page.close();
    expect(page.faults).toEqual([]);
  });
  return page;
}

/** The status line, once the solve has ended. */
async function outcome(page) {
  await page.waitForSelector('#answer[data-state]:not([data-state="busy"])');
  return page.textContent('#status');
}

async function expectReadout(page, { state, value, action }) {
  const [name, chosen, lower, upper] = await page.locator('.readout dd').allTextContents();
  expect([name, chosen]).toEqual([
    state ?? expect.stringMatching(/^(\w+=0(, |$))+$/),
    action ?? expect.any(String),
  ]);
  // The known values have ten digits.
  const slack = 1e-9 * value;
  expect(Number(lower) - slack).toBeLessThanOrEqual(value);
  expect(Number(upper) + slack).toBeGreaterThanOrEqual(value);
}

const rowsOf = (page, table) =>
  page
    .locator(`${table} tbody tr`)
    .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map((cell) => cell.textContent)));

const choose = (page, name, content) =>
  page.setInputFiles('#files', { name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });

test('it opens on a solved grid, whose states answer to the pointer and the keyboard, and downloads it', async () => {
  const page = await openDemo();
  expect(await outcome(page)).toMatch(/^Solved/);
  await expectReadout(page, { state: 'x=0, y=0', value: 353.1238666 });

  const map = page.locator('.map').first();
  const { width, height } = await map.boundingBox();
  await map.hover({ position: { x: width - 3, y: height - 3 } });
  await expectReadout(page, { state: 'x=31, y=31', value: 0 });
  await map.press('ArrowLeft');
  expect(await page.locator('.readout dd').allTextContents()).toMatchObject({ 0: 'x=30, y=31', 1: 'right' });

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'JSON' }).click(),
  ]);
  const { lower, states } = JSON.parse(readFileSync(await download.path(), 'utf8'));
  expect([states.length, lower[0]]).toEqual([1024, expect.closeTo(353.12, 1)]);
});

test('settings live in the address, and what is none of the choices is ignored', async () => {
  const page = await openDemo('model=perishable&size=10&backend=abacus');
  await outcome(page);
  await expectReadout(page, { value: 1576.912034 });
  await page.selectOption('[name=model]', 'tandem');
  await page.selectOption('[name=size]', '16');
  expect(page.url()).toContain('#model=tandem&size=16&');
  await page.reload();
  expect(await outcome(page)).toMatch(/^Solved/);
  expect(await page.textContent('#details')).toMatch(/^256 states/);
});

test('the infinite queue draws its value and its policy, over lengths whose bounds are as close as it says', async () => {
  const page = await openDemo('model=queue&tolerance=1e-6');
  const [, gap] = /^Solved.*at most (\S+) apart/.exec(await outcome(page));
  expect(await page.locator('figure h3').allTextContents()).toEqual(['Expected cost', 'Policy']);
  await expectReadout(page, { state: 'length=0', value: 383.1309908, action: 'slow' });
  const chart = page.getByRole('application').last();
  for (let length = 0; length < 3; length++) await chart.press('ArrowRight');
  expect(await page.locator('.readout dd').allTextContents()).toMatchObject({ 0: 'length=3', 1: 'fast' });
  const { width } = await chart.locator('.u-over').boundingBox();
  await chart.locator('.u-over').hover({ position: { x: width - 1, y: 9 } });
  const [last, , lower, upper] = await page.locator('.readout dd').allTextContents();
  // The readout rounds each bound outward at its seventh decimal.
  expect([last, upper - lower <= Number(gap) + 2e-7]).toEqual(['length=100', true]);
});

test('during a long solve the page answers and the chart moves, and Cancel keeps the bounds so far', async () => {
  const page = await openDemo('model=tandem&size=512&method=value-iteration&backend=cpu');
  const chart = () => page.locator('#width-chart canvas').evaluate((canvas) => canvas.toDataURL());
  await page.getByText(/^\d+ sweeps? in/).waitFor();
  const early = await chart();
  await expect.poll(chart, { timeout: 30_000 }).not.toBe(early);
  await page.getByRole('button', { name: 'Cancel' }).press('Enter');
  expect(await outcome(page)).toMatch(/^Cancelled. The bounds hold, and are at most/);
  await expectReadout(page, { value: 48252.55967 });
});

test('a bad file is explained in the page, and a name that holds HTML stays text', async () => {
  const html = '<img src=x onerror=alert(1)>';
  const page = await openDemo('model=file&discount=0.5');
  await choose(page, `${html}.csv`, csv('a,go,a,half,1'));
  await page.getByRole('alert').getByText('line 2').waitFor();
  expect(await page.textContent('#error')).toContain(html);
  expect(await page.getByRole('button', { name: 'CSV', exact: true }).isDisabled()).toBe(true);

  await choose(page, 'model.csv.gz', gzipSync(csv(`${html},${html},${html},1,1`)));
  expect(await outcome(page)).toMatch(/^Solved/);
  expect(await rowsOf(page, '.states')).toMatchObject([{ 0: html, 1: html, 2: expect.stringMatching(/^2/) }]);
  expect(await page.locator('main img').count()).toBe(0);
});

test('dropped files make one model, with its initial state first', async () => {
  const page = await openDemo();
  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['3 2\n2 0 0.25\n2 1 0.75\n'], 'coin.tra'));
    dataTransfer.items.add(new File(['0="init" 1="goal"\n1: 1\n2: 0\n'], 'coin.lab'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  });
  await page.selectOption('[name=question]', 'reach');
  await page.getByLabel('Target states').fill('goal');
  await page.keyboard.press('Enter');
  expect(await outcome(page)).toMatch(/^Solved/);
  const [[state, , value]] = await rowsOf(page, '.states');
  expect([state, Number(value)]).toEqual(['2 (initial)', expect.closeTo(0.75, 3)]);
});

async function saved(page, button) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).click(),
  ]);
  return readFileSync(await download.path(), 'utf8');
}

test('the template is a model, which takes a horizon and a policy, and gives a report', async () => {
  const page = await openDemo('model=file&horizon=2&occupancy=on');
  await choose(page, 'mine.csv', await saved(page, 'Get a CSV template'));
  await page.getByText('total reward over 2 steps, undiscounted').waitFor();
  // Run, and then run again or sell: 10 + 0.9·10 + 0.1·50.
  await expectReadout(page, { state: 'working', value: 24, action: 'run' });
  const buffer = Buffer.from('working,service\nbroken,sell\n');
  await page.setInputFiles('#policy-file', { name: 'rule.csv', mimeType: 'text/csv', buffer });
  await page.getByText('under rule.csv').waitFor();
  expect((await rowsOf(page, '.states'))[0].slice(0, 4)).toEqual([
    'working',
    'service',
    'run',
    expect.stringMatching(/^14/),
  ]);
  expect(await page.locator('figure h3').allTextContents()).toContain('Expected visits');
  expect(await saved(page, 'Report')).toMatch(/<h1>mine\.csv<.*Loss against it<\/dt><dd>10/s);
});

test('a message names fields and not flags, and unfolds them', async () => {
  const page = await openDemo('model=file&discount=0.5');
  await choose(page, 'short.csv', csv('--odd,go,--odd,0.7,1'));
  await page.getByRole('alert').getByText('“End with what a row lacks of 1”').waitFor();
  expect((await page.textContent('#error')).match(/--\w+/g)).toEqual(['--odd']);
  await page.getByLabel('End with what a row lacks of 1').check();
  await outcome(page);
  expect(Number((await rowsOf(page, '.states'))[0][2])).toBeCloseTo(0.7 / (1 - 0.5 * 0.7), 2);
});

test('the PRISM editor answers its examples, draws the chosen property, and marks the line of an error', async () => {
  const page = await openDemo('model=prism&example=ruin&tolerance=1e-9');
  expect(await outcome(page)).toMatch(/^Solved/);
  // Timid play is the worst: the classical ruin, from 10 to 40 at odds of 11 to 9.
  const timid = ((11 / 9) ** 10 - 1) / ((11 / 9) ** 40 - 1);
  const [, [, , lower, upper]] = await rowsOf(page, '#properties');
  expect(Number(lower) <= timid && timid <= Number(upper) && upper - lower < 1e-8).toBe(true);
  await page.getByRole('radio').nth(1).check();
  await page.locator('#question').getByText('Pmin').waitFor();
  await expectReadout(page, { state: 'purse=10 (initial)', value: timid, action: 'one' });
  for (const example of ['robot', 'retry']) {
    await page.selectOption('[name=example]', example);
    expect([await outcome(page), await page.locator('.map').count()]).toEqual([
      expect.stringMatching(/^Solved/),
      2,
    ]);
  }

  for (const [label, text, line] of [
    ['Properties', 'Pmax=? [F "done"]\nPmax=? [F "gone"]', '2'],
    ['PRISM language', 'mdp\n\nmodule m x : ; endmodule', '3'],
  ]) {
    const editor = page.getByRole('textbox', { name: label });
    await editor.fill(text);
    await editor.press('Control+Enter');
    expect([await outcome(page), await editor.getAttribute('aria-invalid')]).toEqual(['Not solved', 'true']);
    expect(await page.locator('.fault').allTextContents()).toEqual([line]);
  }
});

test('it links to the docs, which link to each other', async () => {
  const page = await openDemo('size=16');
  await page.getByRole('link', { name: 'Reading a result' }).click();
  await page.getByRole('heading', { name: 'Occupancy', exact: true }).waitFor();
  await page.getByRole('link', { name: 'All pages' }).click();
  await page.locator('a[href$="docs/browser.html"]').first().click();
  await page.getByRole('heading', { name: 'In the browser' }).waitFor();
});

test('a WGSL model is edited in place, with errors by its own lines, and a link to it waits', async () => {
  const page = await openDemo('model=formula&size=16');
  expect(await outcome(page)).toMatch(/^Solved/);
  const editor = page.getByLabel('The model in WGSL');
  const run = async (cost) => {
    await editor.fill(
      `fn transition(state: u32, action: u32, event: u32) -> Outcome {\n return Outcome(state, ${cost});\n}`,
    );
    await editor.press('Control+Enter');
    return outcome(page);
  };
  expect(await run('price')).toBe('Not solved');
  expect(await page.textContent('#error')).toMatch(/line 2.*price/s);
  expect(await page.textContent('.fault')).toBe('2');
  await run('f32(SIDE + action)');
  await expectReadout(page, { state: 'x=0, y=0', value: 16_000, action: 'right' });
  await page.reload();
  expect(await outcome(page)).toContain('Press Solve');
  expect(await editor.inputValue()).toContain('SIDE + action');
});

test('with WebGPU absent it still solves, and says what WebGPU would need', async () => {
  const page = await openDemo('model=tandem&size=16');
  await outcome(page);
  await page.workers()[0].evaluate(() => void delete WorkerNavigator.prototype.gpu);
  await page.selectOption('[name=backend]', 'webgpu');
  expect(await outcome(page)).toBe('Not solved');
  expect(await page.textContent('#error')).toContain('WebGPU has no adapter');
  await page.selectOption('[name=backend]', 'gpujs');
  expect(await outcome(page)).toMatch(/^Solved/);
});

test('the race runs all three backends, says which are software, and can be copied', async () => {
  const page = await openDemo('size=16&method=value-iteration', {
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  await outcome(page);
  await page.getByRole('button', { name: 'Race' }).click();
  await page.getByRole('button', { name: 'Copy' }).click({ timeout: 100_000 });
  const software = process.env.WESSELS_ADAPTER === 'native' ? /./ : /^Software: .*swiftshader/i;
  const lap = (name, adapter) =>
    [name, /\d m?s$/, /×$/, 'overlap', adapter].map((cell) => expect.stringMatching(cell));
  expect(await rowsOf(page, '#race-table')).toEqual([
    lap('CPU', /^WebAssembly/),
    lap('WebGPU', software),
    lap('gpu.js', software),
  ]);
  expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/256 states.*\| WebGPU \| \d/s);
});

test('Measure gives the table of CPU against GPU, to paste', async () => {
  const page = await openDemo('size=16', { permissions: ['clipboard-read', 'clipboard-write'] });
  await outcome(page);
  await page.getByRole('button', { name: 'Measure' }).click();
  await page.locator('#bench-table').getByText('random').waitFor({ timeout: 100_000 });
  await page.locator('#cancel').evaluate((button) => button.click());
  await page.getByRole('button', { name: 'Copy the table' }).click();
  await page.getByText('Copied as Markdown').waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/wessels \d.*\| random/s);
});

test('it fits a phone, and follows the dark scheme', async () => {
  const page = await openDemo('', { viewport: { width: 340, height: 700 }, colorScheme: 'dark' });
  const lightness = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  await outcome(page);
  expect((await page.locator('#status').boundingBox()).y).toBeLessThan(600);
  for (const model of ['grid', 'queue', 'prism', 'file']) {
    await page.selectOption('[name=model]', model);
    await outcome(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), model).toBe(340);
  }
  const action = await page.locator('.states td').nth(1).boundingBox();
  expect(action.x + action.width).toBeLessThan(340);
  const dark = await lightness();
  await page.emulateMedia({ colorScheme: 'light' });
  expect(dark).toBeLessThan((await lightness()) / 2);
});
