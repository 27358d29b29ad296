import { tryBackends } from './try.js';

addEventListener('message', async ({ data }) => postMessage(await tryBackends(data).catch(String)));
