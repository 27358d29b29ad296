// A Vite plugin that puts the README and the docs into the demo's site as pages, under manual/.
import { readdirSync, readFileSync } from 'node:fs';
import { Marked } from 'marked';
import type { Plugin } from 'vite';

const ROOT = new URL('../', import.meta.url);
const FOLDER = 'manual/';
const STYLE = `
body { max-width: 56em; line-height: 1.55; background: var(--card); }
h1, h2, h3, p { margin: 1em 0 0.5em; }
pre, table { display: block; overflow-x: auto; }
pre { padding: 10px 12px; border-radius: 6px; background: var(--page); }
table { border-collapse: collapse; }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--line); text-align: left; }
img { max-width: 100%; }`;

const read = (path: string) => readFileSync(new URL(path, ROOT));
const listed = (folder: string) =>
  readdirSync(new URL(folder, ROOT), { withFileTypes: true }).flatMap((entry) =>
    entry.isFile() ? folder + entry.name : [],
  );

/** The anchors are those that GitHub makes, as the docs link to them. */
const slug = (heading: string) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d\s_-]/gu, '')
    .replace(/\s/g, '-');

const markdown = new Marked({
  walkTokens(token) {
    if (token.type === 'link' && !token.href.includes(':'))
      token.href = token.href.replace(/\.md(?=#|$)/, '.html');
  },
  renderer: {
    heading({ tokens, depth, text }) {
      return `<h${depth} id="${slug(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
    },
  },
});

function page(path: string): string {
  const text = read(path).toString();
  const up = '../'.repeat(path.split('/').length);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${/^# (.*)/.exec(text)?.[1] ?? path}</title>
<link rel="icon" href="data:,">
<style>${read('src/presentation/views/theme.css')}${STYLE}</style>
<nav><a href="${up}index.html">The demo</a> · <a href="${up}${FOLDER}README.html">All pages</a></nav>
${markdown.parse(text)}`;
}

/** What makes each file, by its path in the site. */
function files(): Map<string, () => string | Buffer> {
  const paths = ['README.md', 'LICENSE', ...listed('docs/'), ...listed('examples/')];
  return new Map(
    paths.map((path) => [
      FOLDER + path.replace(/\.md$/, '.html'),
      () => (path.endsWith('.md') ? page : read)(path),
    ]),
  );
}

export function manual(): Plugin {
  return {
    name: 'manual',
    configureServer(server) {
      server.middlewares.use(({ url = '' }, response, next) => {
        const content = files().get(url.slice(1));
        if (!content) return next();
        const type = url.endsWith('.png')
          ? 'image/png'
          : `text/${url.endsWith('.html') ? 'html' : 'plain'}; charset=utf-8`;
        response.setHeader('Content-Type', type).end(content());
      });
    },
    generateBundle() {
      for (const [fileName, content] of files())
        this.emitFile({ type: 'asset', fileName, source: content() });
    },
  };
}
