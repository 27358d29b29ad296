import { show } from '../../check.js';
import {
  checkVariableCount,
  declare,
  lazily,
  makeVariable,
  type GivenConstants,
} from '../form/declarations.js';
import { choose, FALSE, integer, NOTHING, read, sum, TRUE } from '../form/expression.js';
import { stateReward } from '../form/queries.js';
import type { Assignment, Command, Expression, Kind, Reward, Translation, Variable } from '../form/types.js';
import { countOf } from '../form/typing.js';
import { Budget } from '../limits.js';
import { describePlace, SourceError, type SourceText } from '../place.js';
import { compose, type Module } from './composition.js';
import { parseModel } from './parser.js';
import { Names, Scope } from './scope.js';
import type {
  CommandSyntax,
  Definition,
  FileSyntax,
  ModuleSyntax,
  RewardsSyntax,
  VariableSyntax,
} from './syntax.js';

const KINDS = new Map<string, Kind>([
  ...(['dtmc', 'mdp', 'ctmc', 'ctmdp', 'ma'] as const).map((kind) => [kind, kind] as const),
  ['probabilistic', 'dtmc'],
  ['nondeterministic', 'mdp'],
  ['stochastic', 'ctmc'],
  ['lts', 'mdp'],
]);

function kindOf({ types, modules }: FileSyntax): Kind {
  const stray = types.find(({ text }, i) => i > 0 || !KINDS.has(text));
  if (stray) {
    const wanted = stray === types[0] ? 'dtmc, mdp, ctmc, ma or a declaration' : 'a declaration';
    throw new SourceError(stray.place, `expected ${wanted}, found ${show(stray.text)}`);
  }
  if (types.length) return KINDS.get(types[0].text)!;
  return modules.some(({ commands }) => commands.some(({ isMarkovian }) => isMarkovian)) ? 'ma' : 'mdp';
}

/** A module's text, and the renaming under which it is read. */
function unfold(module: ModuleSyntax, all: ReadonlyMap<string, ModuleSyntax>, budget: Budget) {
  let [body, renaming] = [module, new Map<string, string>()];
  for (const seen = new Set([module]); body.copy; seen.add(body)) {
    const { base, renaming: pairs } = body.copy;
    const inner = new Map<string, string>();
    budget.spend(base.place, 1 + renaming.size + pairs.length);
    for (const [from, to] of pairs) declare(inner, from.text, renaming.get(to.text) ?? to.text, from.place);
    [body, renaming] = [all.get(base.text)!, new Map([...renaming, ...inner])];
    if (!body) throw new SourceError(base.place, `there is no module ${show(base.text)}`);
    if (seen.has(body)) throw new SourceError(base.place, `${base.text} is a renaming of itself`);
  }
  const kept = module.copy && body.variables.find(({ text }) => !renaming.has(text));
  if (kept) throw new SourceError(module.place, `${module.text} must rename the variable ${kept.text}`);
  return { name: module.text, place: module.place, body, renaming: module.copy && renaming };
}

class Translator {
  readonly kind: Kind;
  readonly scope = new Scope(new Names(), new Budget());
  /** The module that may change each variable; '' for a global one. */
  readonly owners = new Map<string, string>();
  private readonly file: FileSyntax;

  constructor(file: FileSyntax) {
    this.file = file;
    this.kind = kindOf(file);
  }

  declareVariable({ text, place, type, range, initial }: VariableSyntax, scope: Scope, owner: string): void {
    const name = scope.rename(text);
    if (type === 'real')
      throw new SourceError(place, 'a variable must have a range such as [0..5], or be bool or int');
    if (initial && this.file.inits.length) {
      throw new SourceError(place, `${name} may have no initial value, as the model has an init block`);
    }
    this.scope.declare({ text: name, place }, () => {
      const [low, high] = (range ?? []).map((end) => {
        const what = `each end of the range of ${name}`;
        return countOf(scope.translate(end, 'int', what), what, end.place);
      });
      const usual = this.file.inits.length ? undefined : type === 'bool' ? FALSE : integer(low ?? 0);
      const start = initial ? scope.translate(initial, type, `the initial value of ${name}`) : usual;
      return read(makeVariable(name, { type, low, high }, start, place));
    });
    checkVariableCount(this.owners.set(name, owner).size, place);
  }

  variable(name: string): Variable {
    return this.scope.names.values.get(name)!().variable!;
  }

  private assignments(updates: Definition[], scope: Scope, module: string): Assignment[] {
    const seen = new Set<string>();
    return updates.map(({ text, value, place }) => {
      const name = scope.rename(text);
      const owner = this.owners.get(name);
      if (owner === undefined) throw new SourceError(place, `there is no variable ${show(name)}`);
      if (owner && owner !== module)
        throw new SourceError(place, `${module} may not change ${name}, which belongs to ${owner}`);
      if (seen.has(name)) throw new SourceError(place, `this update sets ${name} twice`);
      seen.add(name);
      const target = this.variable(name);
      return {
        target,
        value: scope.translate(value, target.type, `the new value of ${name}`),
        index: 0,
        place,
      };
    });
  }

  command(
    { guard, outcomes, isMarkovian, place }: CommandSyntax,
    scope: Scope,
    module: string,
    number: number,
  ): Command {
    if (isMarkovian && this.kind !== 'ma')
      throw new SourceError(place, 'only a model of type ma may have <> commands');
    if (outcomes.length > 1 && outcomes.some(({ weight }) => !weight)) {
      throw new SourceError(place, 'each of several updates needs a probability or a rate');
    }
    const hasRates = isMarkovian || this.kind === 'ctmc' || this.kind === 'ctmdp';
    return {
      name: `${module}.${number}`,
      guard: scope.translate(guard, 'bool', 'a guard'),
      rate: hasRates ? 'weights' : undefined,
      outcomes: outcomes.map(({ weight, updates }) => ({
        weight: weight
          ? scope.translate(weight, 'number', hasRates ? 'a rate' : 'a probability')
          : integer(1),
        assignments: this.assignments(updates, scope, module),
      })),
      place,
    };
  }

  reward({ name, items }: RewardsSyntax): Reward {
    const terms = new Map<string | undefined, Expression[]>();
    for (const { action, guard, value } of items) {
      const test = this.scope.translate(guard, 'bool', 'the guard of a reward');
      if (!terms.has(action)) terms.set(action, []);
      terms.get(action)!.push(choose(test, this.scope.translate(value, 'number', 'a reward'), NOTHING));
    }
    const sums = new Map([...terms].map(([action, list]) => [action, sum(list)]));
    return {
      ...stateReward(this.kind, sums.get(undefined) ?? NOTHING),
      name,
      step: (action) => sums.get(action) ?? NOTHING,
    };
  }
}

export function readPrism(source: SourceText, given: GivenConstants): Translation {
  const file = parseModel(source);
  const translator = new Translator(file);
  const { kind, scope } = translator;
  if (!file.modules.length)
    throw new SourceError({ source, offset: source.text.length }, 'a model needs a module');
  if (file.inits.length > 1)
    throw new SourceError(file.inits[1].place, 'a model may have only one init block');
  scope.declareAll(file, given);
  const written = new Map<string, ModuleSyntax>();
  for (const module of file.modules) declare(written, module.text, module, module.place);
  for (const global of file.globals) translator.declareVariable(global, scope, '');
  const unfolded = file.modules.map((module) => {
    const { name, place, body, renaming } = unfold(module, written, scope.budget);
    const local = renaming ? new Scope(scope.names, scope.budget, renaming) : scope;
    for (const variable of body.variables) translator.declareVariable(variable, local, name);
    return { name, place, commands: body.commands, local };
  });
  const labels = new Map<string, () => Expression>();
  for (const { text, value, place } of file.labels) {
    declare(
      labels,
      text,
      lazily(text, place, () => scope.translate(value, 'bool', 'a label')),
      place,
    );
  }
  const named = new Map<string, true>();
  const rewards = file.rewards.map((syntax) => {
    if (syntax.name !== undefined) declare(named, syntax.name, true, syntax.place);
    return { name: syntax.name, get: lazily('a reward', syntax.place, () => translator.reward(syntax)) };
  });
  const variables = [...translator.owners.keys()].map((name) => translator.variable(name));
  const modules = new Map<string, Module>();
  for (const { name, place, commands, local } of unfolded) {
    const ports = new Map<string, Command[]>();
    commands.forEach((command, i) => {
      const action = local.rename(command.action);
      if (!ports.has(action)) ports.set(action, []);
      ports.get(action)!.push(translator.command(command, local, name, i + 1));
    });
    modules.set(name, { ports, place });
  }
  const synchronisations = compose(modules, file.systems, scope.budget);
  const actions = new Set(['', undefined, ...synchronisations.map(({ action }) => action)]);
  const idle = file.rewards.flatMap(({ items }) => items).find(({ action }) => !actions.has(action));
  const notices = idle
    ? [
        `${describePlace(idle.place)}: no command has the action ${idle.action}, so this reward is never earned.`,
      ]
    : [];
  const initial = file.inits.length ? scope.translate(file.inits[0], 'bool', 'the init block') : TRUE;
  return {
    system: { kind, variables, transients: [], initial, synchronisations, notices },
    vocabulary: { kind, labels, rewards, lookUp: (name) => scope.names.values.get(name) },
    properties: [],
  };
}
