const JANI_KEYS =
  'jani-version|name|metadata|type|features|actions|constants|variables|restrict-initial|properties|automata|system|functions';
const JANI_START = new RegExp(`^\\s*\\{\\s*"(${JANI_KEYS})"\\s*:`);
/** Tools that sort their keys put the version after the automata, far beyond the start of the file. */
const JANI_MARK =
  /"(jani-version|automata|restrict-initial|initial-locations)"\s*:|"actions"\s*:\s*\[\s*\{\s*"name"/;

const COMMENT = /\/\/.*|\/\*[^]*?(\*\/|$)/g;
const TYPE =
  /^(dtmc|mdp|ctmc|ctmdp|ma|lts|probabilistic|nondeterministic|stochastic|pta|pomdp|popta|smg|csg|tsg|idtmc|imdp)\s+/;
const MODEL_ITEM =
  /^(module\s+\w+\s+(\w+\s*:|\[|<>|endmodule)|module\s+\w+\s*=|global\s+\w+\s*:|rewards\s+["[]|player\s+\w+\s|observables?\s+["\w])/;
const SHARED_ITEM = /^((const|rate|prob)\s+(\w+\s+)?\w+\s*[=;]|formula\s+\w+\s*=|label\s*"[^"\n]*"\s*=)/;
const PROPERTY =
  /^("[^"\n]*"\s*:\s*)?(([PRST]|LRA)\s*(min|max)?\s*(\{[^}\n]*\}\s*(min|max)?\s*)?(=\s*\?|[<>][^[\n]*)\s*\[|(filter|multi)\s*\()/;
const MODULE = /\bendmodule\b|^[ \t]*module[ \t]+\w+[ \t]*$/m;

const PROPERTIES_NAME = /\.(props?|pctl|prctl|csl|csrl)(\.gz|\.xz)?$/i;
const PRISM_NAME = /\.(prism|pm|nm|sm)(\.gz|\.xz)?$/i;

export type Language = 'prism' | 'jani' | 'properties';

/** Recognises a source by the start of its text. The name only decides where that leaves it open. */
export function languageOf(name: string, head: string): Language | undefined {
  const isJson = /^\s*\{/.test(head);
  if (isJson && (/\.jani(\.gz|\.xz)?$/i.test(name) || (JANI_START.test(head) && JANI_MARK.test(head))))
    return 'jani';
  const text = head.replace(COMMENT, '').trimStart();
  const body = text.replace(TYPE, '');
  const isShared = SHARED_ITEM.test(body);
  if (MODEL_ITEM.test(body) || (isShared && body !== text)) return 'prism';
  if (/^[a-z]+\s/i.test(text) && MODULE.test(text) && /\bendmodule\b|->/.test(text)) return 'prism';
  if (PROPERTIES_NAME.test(name) || PROPERTY.test(text)) return 'properties';
  if (PRISM_NAME.test(name)) return 'prism';
  return isShared ? 'properties' : undefined;
}
