// Reports as the command writes them, opened as files in a browser that is offline.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../browser/page.js';
import { csv, scratch, start } from '../support/cli.js';

const open = useBrowser();

async function report(files, args, options) {
  const path = scratch(files);
  const given = args.map((arg) => (Object.hasOwn(files, arg) ? path(arg) : arg));
  // The built command, because Vitest empties the style sheets that sources import.
  const { status, stdout, stderr } = await start(['solve', ...given, '--json', '--out', path('report.html')])
    .done;
  expect(status, stderr).toBe(0);
  const page = await open('about:blank', { offline: true, ...options });
  const url = pathToFileURL(path('report.html')).href;
  page.on('request', (request) => request.url() !== url && page.faults.push(request.url()));
  page.on('console', (message) => message.type() === 'error' && page.faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(page.faults).toEqual([]);
  });
  await page.goto(url);
  await page.waitForSelector('.states');
  return { page, result: JSON.parse(stdout) };
}

const texts = (page, selector) => page.locator(selector).allTextContents();
const readout = (page) => texts(page, '.readout dd');
const firstCells = (page) => texts(page, '.states td:first-child');

/** How many colours a picture has. */
const colours = (figure) =>
  figure.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return new Set(new Uint32Array(data.buffer)).size;
  });

/** A shop with room for 8 units and a demand of 0, 1 or 2 a day. */
function inventory() {
  const lines = [];
  for (let stock = 0; stock <= 8; stock++) {
    for (let order = 0; stock + order <= 8; order++) {
      [0.25, 0.5, 0.25].forEach((chance, demand) => {
        const left = Math.max(0, stock + order - demand);
        const cost = (order && 6) + left / 2 + 9 * Math.max(0, demand - stock - order);
        lines.push(`${stock},${order},${left},${chance},${-cost}`);
      });
    }
  }
  return csv(...lines);
}

test('an inventory: the answer, lines over the stock, and a table to search and sort', async () => {
  const rule = [3, 2, 0, 0, 0, 0, 0, 0, 0].map((order, stock) => `${stock},${order}`).join('\n');
  const args = ['shop.csv', '--average', '--policy', 'rule.csv', '--occupancy', '--action-values'];
  const { page, result } = await report({ 'shop.csv': inventory(), 'rule.csv': rule }, args);
  expect(await page.textContent('h2')).toMatch(/^Average reward per step, under .*rule\.csv$/);
  const [value, , optimum, loss] = await page
    .locator('.answer dd')
    .evaluateAll((all) => all.map((dd) => Number(dd.firstChild.data)));
  expect([value, optimum, loss]).toEqual(
    [result, result.optimum, result.loss].map(({ values }) => expect.closeTo(values[0], 3)),
  );
  expect(await texts(page, 'figure h3')).toEqual(['Given policy', 'Best policy', 'Long-run share of time']);
  expect(await colours(page.locator('figure').last())).toBeGreaterThan(3);

  await page.getByRole('application').first().press('ArrowRight');
  const [state, action, best, lower, upper, , share] = await readout(page);
  expect([state, action, best]).toEqual(['1', '2', String(result.optimum.policy[1])]);
  expect(Number(lower) <= result.lower[1] && result.upper[1] <= Number(upper)).toBe(true);
  expect(Number(share)).toBeCloseTo(result.occupancy.values[1], 6);
  expect(await page.locator('.readout tbody tr').count()).toBe(8);

  await page.getByRole('searchbox').fill('state<3 action!=2');
  expect(await firstCells(page)).toEqual(['0', '2']);
  await page.getByRole('button', { name: 'Long-run share of time' }).click();
  expect(await firstCells(page)).toEqual(['2', '0']);
});

test('a grid: maps with one cursor, which fit a phone and follow the dark scheme', async () => {
  const phone = { viewport: { width: 340, height: 700 }, colorScheme: 'dark' };
  const { page, result } = await report({}, ['--family', 'grid', '--size', '12', '--occupancy'], phone);
  expect(await page.locator('.map').count()).toBe(3);
  expect(await colours(page.locator('figure').first())).toBeGreaterThan(50);
  const map = page.locator('.map').nth(1);
  const { width, height } = await map.boundingBox();
  await map.hover({ position: { x: (10.5 * width) / 12, y: (2.5 * height) / 12 } });
  const [state, action, lower] = await readout(page);
  expect([state, Number(action), Number(lower)]).toEqual([
    'x=10, y=2',
    result.policy[34],
    expect.closeTo(result.lower[34], 6),
  ]);

  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  const cell = await page.locator('.states td').nth(1).boundingBox();
  expect(cell.x + cell.width).toBeLessThan(340);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(14, 19, 26)');
});

test('a PRISM model: a slider for its third variable, and a choice of axes', async () => {
  const files = { 'retry.prism': readFileSync('demo/prism/retry.prism') };
  const { page, result } = await report(files, ['retry.prism', '--reach', 'done']);
  expect(await page.textContent('h2')).toBe('Greatest probability of reaching done');
  expect(await texts(page, 'figure:first-child .ruler b')).toEqual(['charge', 'sent']);
  const noisy = page.getByRole('slider', { name: 'noisy' });
  for (const [level, name] of [
    ['1', /noisy=(1|true)/],
    ['0', /noisy=(0|false)/],
  ]) {
    await noisy.fill(level);
    expect((await readout(page))[0]).toMatch(name);
  }
  await page.getByLabel('Down').selectOption('none: lines');
  expect([await page.locator('.chart').count(), await page.getByRole('slider').count()]).toEqual([2, 2]);

  await page.getByRole('searchbox').fill('sent=4 charge=9 noisy=true');
  await page.locator('.states tbody tr').click();
  const [state, action, lower] = await readout(page);
  const index = result.states.indexOf(state);
  expect([action, Number(lower)]).toEqual([result.policy[index], expect.closeTo(result.lower[index], 9)]);
  expect(await page.getByRole('slider', { name: 'charge' }).getAttribute('aria-valuetext')).toBe('9');
});

test('names stay text', async () => {
  const html = '</script><!--<img src=x onerror=alert(1)>';
  const name = '<b>&amp;.csv';
  const { page } = await report({ [name]: csv(`${html},${html},${html},1,1`) }, [name, '--discount', '0.5']);
  expect(await page.textContent('h1')).toContain(name);
  expect(await page.textContent('.answer')).toContain(html);
  expect((await texts(page, '.states td')).slice(0, 2)).toEqual([html, html]);
  expect(await page.locator('img, h1 b').count()).toBe(0);
});
