import { declare, lazily, type GivenConstants } from '../form/declarations.js';
import { all, read, TRUE } from '../form/expression.js';
import type { Expression, Kind, Port, Synchronisation, Translation, Vocabulary } from '../form/types.js';
import { Budget } from '../limits.js';
import { describePlace, SourceError, Unsupported, type SourceText } from '../place.js';
import { scalar } from './arrays.js';
import { actionOf, Automaton, declareFunctions, wrapped, type Network } from './automaton.js';
import { parseJson, type Json } from './json.js';
import { PropertyReader } from './properties.js';
import { IN_STATE, Scope } from './scope.js';
import { Selections } from './selections.js';
import { declareConstant, Variables } from './variables.js';

const KEYS =
  'jani-version name metadata type features actions constants variables restrict-initial properties automata system functions datatypes';

function kindOf(json: Json): Kind {
  const { text } = json;
  if (/^(dtmc|mdp|ctmc|ctmdp|ma|lts)$/.test(text)) return text === 'lts' ? 'mdp' : (text as Kind);
  if (/^[ps]?[th]a$/.test(text)) throw new Unsupported(json, `clocks (models of type ${text})`);
  if (text.startsWith('po')) throw new Unsupported(json, 'partially observable models');
  if (text.endsWith('g')) throw new Unsupported(json, 'games');
  return json.expected('dtmc, mdp, ctmc, ctmdp, ma or lts');
}

function tally(names: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

function instantiate(root: Json, elements: Json[], network: Network): Automaton[] {
  const written = new Map<string, Json>();
  for (const json of root.get('automata').items) declare(written, json.get('name').text, json, json);
  const names = elements.map((element) => element.only(['automaton', 'input-enable']).get('automaton'));
  const chosen = names.map((name) => written.get(name.text) ?? name.expected('the name of an automaton'));
  const variables = [root, ...chosen].flatMap((json) => {
    network.scope.budget.spend(json, json.list('variables').length + json.list('locations').length);
    return json.list('variables').map((variable) => variable.get('name').text);
  });
  const instances = tally(names.map(({ text }) => text));
  const shown = names.map(({ text }, i) => (instances.get(text) === 1 ? text : `${text}#${i + 1}`));
  const uses = tally([...variables, ...shown]);
  return chosen.map((json, i) => new Automaton(json, shown[i], network, (name) => uses.get(name) === 1));
}

/** Silent edges fire alone, and the others only as a synchronisation lists them. */
function synchronise(
  system: Json,
  ports: Map<string, Port>[],
  network: Network,
  notices: string[],
): Synchronisation[] {
  // Storm writes no synchronisations for a single automaton, and means that all its edges fire.
  if (ports.length === 1 && !system.optional('syncs'))
    return [...ports[0]].map(([action, port]) => ({ action, ports: [port] }));
  const silent = ports.map((own) => ({ action: '', ports: [own.get('') ?? []] }));
  const listed = system.list('syncs').map((sync) => {
    const vector = sync.only(['synchronise', 'result']).get('synchronise');
    if (vector.items.length !== ports.length || vector.items.every(({ content }) => content === null)) {
      throw new SourceError(
        vector,
        `a synchronisation needs an entry for each of the ${ports.length} automata, and an action among them`,
      );
    }
    const taking = vector.items.flatMap((name, i) =>
      name.content === null ? [] : [ports[i].get(actionOf(name, network)) ?? []],
    );
    return { action: actionOf(sync.optional('result'), network), ports: taking };
  });
  const used = new Set([...silent, ...listed].flatMap((sync) => sync.ports));
  const idle = ports.flatMap((own) => [...own]).find(([, port]) => !used.has(port));
  if (idle)
    notices.push(
      `${describePlace(idle[1][0].place)}: no synchronisation lists the action ${idle[0]} of this edge, so it never fires.`,
    );
  return [...silent, ...listed];
}

/** Transient variables serve as labels and rewards, as in the files that Storm converts. */
function vocabularyOf(root: Json, { kind, scope, variables }: Network, reader: PropertyReader): Vocabulary {
  const labels = new Map<string, () => Expression>();
  const rewards: Vocabulary['rewards'][number][] = [];
  for (const json of root.list('variables').filter((variable) => variable.flag('transient'))) {
    const [name, type] = [json.get('name'), json.get('type').content];
    if (type === 'bool') labels.set(name.text, () => scope.expression(name));
    if (type === 'int' || type === 'real') rewards.push({ name: name.text, get: () => reader.reward(name) });
  }
  const shown = new Map(variables.state.map((variable) => [variable.name, () => read(variable)]));
  const lookUp = (name: string) => {
    const binding = scope.bindings.get(name);
    return binding ? () => scalar(binding.value(IN_STATE), root) : shown.get(name);
  };
  return { kind, labels, rewards, lookUp };
}

export function readJani(source: SourceText, given: GivenConstants): Translation {
  const root = parseJson(source);
  if (root.get('jani-version').content !== 1) root.get('jani-version').expected('version 1');
  const kind = kindOf(root.get('type'));
  root.only(KEYS.split(' '));
  const [scope, variables] = [new Scope(new Budget()), new Variables()];
  const actions = new Set(root.list('actions').map((action) => action.get('name').text));
  const network = { kind, scope, variables, actions, selections: new Selections() };
  declareFunctions(root, scope);
  for (const json of root.list('constants')) declareConstant(json, scope, given);
  for (const json of root.list('variables')) variables.declare(json, scope, json.get('name').text);
  const system = root.get('system').only(['elements', 'syncs']);
  const elements = system.get('elements').items;
  if (!elements.length) throw new SourceError(system, 'a system needs an automaton');
  const automata = instantiate(root, elements, network);
  for (const automaton of automata) automaton.setTransients();
  const notices: string[] = [];
  const ports = automata.map((automaton, i) => automaton.ports(elements[i].list('input-enable')));
  const synchronisations = synchronise(system, ports, network, notices);
  network.selections.check(synchronisations);
  const initial = all([
    wrapped(root, 'restrict-initial', scope, 'bool') ?? TRUE,
    ...automata.map((one) => one.initial),
  ]);
  const reader = new PropertyReader(scope, kind);
  const properties = new Map<string, () => Expression>();
  for (const json of root.list('properties')) {
    const name = json.get('name').text;
    declare(
      properties,
      name,
      lazily(name, json, () => reader.property(json.get('expression'))),
      json,
    );
  }
  return {
    system: {
      kind,
      variables: variables.state,
      transients: [...variables.transient.keys()],
      initial,
      synchronisations,
      notices,
    },
    vocabulary: vocabularyOf(root, network, reader),
    properties: [...properties].map(([name, translate]) => ({ name, translate })),
  };
}
