const texts = import.meta.glob<string>('./*.{prism,props}', {
  query: '?raw',
  import: 'default',
  eager: true,
});

const TITLES = { robot: 'A robot among pits', retry: 'A sender on a battery', ruin: 'A gambler' };

/** What the editor offers, by name. */
export const EXAMPLES = Object.fromEntries(
  Object.entries(TITLES).map(([name, title]) => [
    name,
    { title, source: texts[`./${name}.prism`], properties: texts[`./${name}.props`].trimEnd() },
  ]),
);
