const COMPRESSION = /\.(gz|xz)$/i;
/** The extensions of PRISM's and Storm's files. */
const EXPLICIT = /^(.*?)\.(tra|lab|sta|srew|trew|(?:state|trans|tra)\.rew|rew)$/i;

/** A PRISM or Storm file's name, taken apart. */
export function explicitName(name: string): { stem: string; extension: string } | undefined {
  const match = EXPLICIT.exec(name.replace(COMPRESSION, ''));
  return match ? { stem: match[1], extension: match[2].toLowerCase() } : undefined;
}

/** What a reward file's name adds to the model's: PRISM's number in "m2.srew", Storm's word in "m.time.state.rew". */
export function rewardTag(modelStem: string, stem: string): string | undefined {
  if (!stem.startsWith(modelStem)) return undefined;
  return /^(?:|(\d+)|\.(.+))$/.exec(stem.slice(modelStem.length))?.slice(1).join('');
}

function explicitSiblings(name: string, folder: string[]): string[] {
  const files = folder.flatMap((file) => {
    const parts = explicitName(file);
    return parts ? [{ file, ...parts }] : [];
  });
  // The longest stem wins, so that m1.srew belongs to m1.tra where that exists, and to m.tra otherwise.
  const stems = files.filter(({ extension }) => extension === 'tra').map(({ stem }) => stem);
  stems.sort((a, b) => b.length - a.length);
  const ownerOf = ({ stem, extension }: { stem: string; extension: string }) =>
    stems.find((model) =>
      extension.endsWith('rew') ? rewardTag(model, stem) !== undefined : model === stem,
    );
  const owner = ownerOf(explicitName(name)!);
  if (owner === undefined) return [];
  const family = files.filter((parts) => parts.stem.startsWith(owner) && ownerOf(parts) === owner);
  const isTransitions = ({ extension }: { extension: string }) => Number(extension === 'tra');
  return family.sort((a, b) => isTransitions(b) - isTransitions(a)).map(({ file }) => file);
}

/** madupite's files differ in one letter that stands alone: P.bin and g.bin, or pend_P_121.bin and pend_g_121.bin. */
function petscSiblings(name: string, folder: string[]): string[] {
  const plain = name.replace(COMPRESSION, '');
  const twins = [...plain.matchAll(/(?<![a-z])[pg](?![a-z])/gi)].map(({ 0: letter, index }) =>
    `${plain.slice(0, index)}${/p/i.test(letter) ? 'g' : 'p'}${plain.slice(index + 1)}`.toLowerCase(),
  );
  return [name, ...folder.filter((file) => twins.includes(file.replace(COMPRESSION, '').toLowerCase()))];
}

/** MDPSolver's pair: names that differ only in "transitions" and "rewards", or the only two that have those words. */
function csvSiblings(name: string, folder: string[]): string[] {
  const words = [/transitions?/i, /rewards?/i];
  const kinds = words.map((word, i) =>
    folder.filter(
      (file) => /\.csv$/i.test(file.replace(COMPRESSION, '')) && word.test(file) && !words[1 - i].test(file),
    ),
  );
  const own = kinds.findIndex((files) => files.includes(name));
  if (own < 0) return [];
  const rest = (file: string, kind: number) => file.replace(COMPRESSION, '').replace(words[kind], '');
  const twins = kinds[1 - own].filter((file) => rest(file, 1 - own) === rest(name, own));
  return [name, ...(kinds.every((files) => files.length === 1) ? kinds[1 - own] : twins)];
}

/**
 * The files that make up a model, given the name of one and the names in its folder, all without paths. The given
 * name is always among them. Where a file is there both plain and compressed, one is taken.
 */
export function findSiblings(name: string, folder: Iterable<string>): string[] {
  const plainName = (file: string) => file.replace(COMPRESSION, '');
  const isCompressed = COMPRESSION.test(name);
  const chosen = new Map<string, string>();
  for (const file of folder) {
    if (!chosen.has(plainName(file)) || COMPRESSION.test(file) === isCompressed)
      chosen.set(plainName(file), file);
  }
  chosen.set(plainName(name), name);
  const names = [...chosen.values()].sort(new Intl.Collator('en', { numeric: true }).compare);
  const find = explicitName(name)
    ? explicitSiblings
    : /\.(bin|petsc|dat)$/i.test(plainName(name))
      ? petscSiblings
      : csvSiblings;
  const family = find(name, names);
  return family.length ? family : [name];
}
