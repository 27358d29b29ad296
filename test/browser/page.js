import { afterAll, beforeAll } from 'vitest';
import { launch, servePlainPage } from '../support/browser.js';

/** A browser for all tests of a file. */
export function useBrowser() {
  const started = launch();
  afterAll(async () => (await started).close());
  /** Opens a page in a fresh profile. Its uncaught errors and failed requests collect in `page.faults`. */
  return async (url, { init, ...options } = {}) => {
    const page = await (await started).newPage(options);
    page.faults = [];
    page.on('pageerror', (error) => page.faults.push(error.message));
    page.on('response', (response) => response.status() >= 400 && page.faults.push(response.url()));
    if (init) await page.addInitScript(init);
    await page.goto(url);
    return page;
  };
}

/** The page of `servePlainPage`, for all tests of a file. */
export function usePlainSite(options) {
  const site = {};
  beforeAll(async () => void Object.assign(site, await servePlainPage(options)));
  afterAll(() => site.close?.());
  return site;
}
