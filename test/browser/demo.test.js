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
  const [name, lower, upper, chosen] = await page.locator('.readout dd').allTextContents();
  expect([name, chosen]).toEqual([state, action ?? expect.any(String)]);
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
  await expectReadout(page, { state: 'x 0, y 0', value: 353.1238666 });

  const map = page.locator('.map').first();
  const { width, height } = await map.boundingBox();
  await map.hover({ position: { x: width - 3, y: height - 3 } });
  await expectReadout(page, { state: 'x 31, y 31', value: 0 });
  await map.press('ArrowLeft');
  expect(await page.locator('.readout dd').allTextContents()).toMatchObject({ 0: 'x 30, y 31', 3: 'right' });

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
  await expectReadout(page, { state: '0 due, stock 0+0+0', value: 1576.912034 });
  await page.selectOption('[name=model]', 'tandem');
  await page.selectOption('[name=size]', '16');
  expect(page.url()).toContain('#model=tandem&size=16&');
  await page.reload();
  expect(await outcome(page)).toMatch(/^Solved/);
  expect(await page.textContent('#details')).toMatch(/^256 states/);
});

test('the infinite queue shows its band, with the known answer', async () => {
  const page = await openDemo('model=queue&tolerance=1e-6');
  expect(await outcome(page)).toMatch(/^Solved/);
  await expectReadout(page, { state: '0', value: 383.1309908, action: 'slow' });
  for (let length = 0; length < 3; length++) await page.getByRole('application').press('ArrowRight');
  expect(await page.locator('.readout dd').allTextContents()).toMatchObject({ 0: '3', 3: 'fast' });
});

test('during a long solve the page answers and the chart moves, and Cancel keeps the bounds so far', async () => {
  const page = await openDemo('model=tandem&size=512&method=value-iteration&backend=cpu');
  const chart = () => page.locator('#width-chart canvas').evaluate((canvas) => canvas.toDataURL());
  await page.getByText(/^\d+ sweeps? in/).waitFor();
  const early = await chart();
  await expect.poll(chart, { timeout: 30_000 }).not.toBe(early);
  await page.getByRole('button', { name: 'Cancel' }).press('Enter');
  expect(await outcome(page)).toMatch(/^Cancelled. The bounds hold, and are at most/);
  await expectReadout(page, { state: '0 and 0 jobs', value: 48252.55967 });
});

test('a bad file is explained in the page, and a name that holds HTML stays text', async () => {
  const html = '<img src=x onerror=alert(1)>';
  const page = await openDemo('model=file&discount=0.5');
  await choose(page, `${html}.csv`, csv('a,go,a,half,1'));
  await page.getByRole('alert').getByText('line 2').waitFor();
  expect(await page.textContent('#error')).toContain(html);
  expect(await page.getByRole('button', { name: 'CSV' }).isDisabled()).toBe(true);

  await choose(page, 'model.csv.gz', gzipSync(csv(`${html},${html},${html},1,1`)));
  expect(await outcome(page)).toMatch(/^Solved/);
  expect(await rowsOf(page, '#view')).toMatchObject([{ 0: html, 1: expect.stringMatching(/^2/), 4: html }]);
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
  const [[state, value]] = await rowsOf(page, '#view');
  expect([state, Number(value)]).toEqual(['2 (initial)', expect.closeTo(0.75, 3)]);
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
  await run('f32(SIDE + action)');
  await expectReadout(page, { state: 'x 0, y 0', value: 16_000, action: 'right' });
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

test('it fits a phone, and follows the dark scheme', async () => {
  const page = await openDemo('', { viewport: { width: 340, height: 700 }, colorScheme: 'dark' });
  const lightness = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  for (const model of ['grid', 'queue', 'file']) {
    await page.selectOption('[name=model]', model);
    await outcome(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), model).toBe(340);
  }
  const dark = await lightness();
  await page.emulateMedia({ colorScheme: 'light' });
  expect(dark).toBeLessThan((await lightness()) / 2);
});
