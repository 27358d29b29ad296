import { show } from '../../check.js';
import { declare, makeVariable } from '../form/declarations.js';
import { and, any, equal, integer, not, read, TRUE } from '../form/expression.js';
import type { Assignment, Command, Expression, Kind, Outcome, Variable } from '../form/types.js';
import { countOf } from '../form/typing.js';
import { SourceError, Unsupported } from '../place.js';
import type { Json } from './json.js';
import { IN_STATE, Scope, type Selection } from './scope.js';
import type { Selections } from './selections.js';
import type { Variables } from './variables.js';

/** What all automata of a model share. */
export interface Network {
  kind: Kind;
  scope: Scope;
  variables: Variables;
  selections: Selections;
  actions: ReadonlySet<string>;
}

export function declareFunctions(json: Json, scope: Scope): void {
  for (const routine of json.list('functions')) {
    const name = routine.only(['name', 'type', 'parameters', 'body']).get('name').text;
    declare(scope.routines, name, { json: routine, depth: 0, results: new Map() }, routine);
  }
}

/** The expression of `{ key: { exp } }`, if there is one. */
export function wrapped(
  json: Json,
  key: string,
  scope: Scope,
  type: 'bool' | 'number',
): Expression | undefined {
  const inner = json.optional(key)?.only(['exp']).get('exp');
  return inner && scope.typed(inner, type, `the ${key}`);
}

export function actionOf(json: Json | undefined, { actions }: Network): string {
  if (!json || actions.has(json.text)) return json?.text ?? '';
  throw new SourceError(json, `the action ${show(json.text)} is not declared`);
}

/** One instance of an automaton in the system. */
export class Automaton {
  private readonly json: Json;
  private readonly name: string;
  private readonly network: Network;
  private readonly scope: Scope;
  private readonly locations = new Map<string, number>();
  private readonly location?: Variable;

  /** `isUnique` tells whether no other variable of the model has that name. */
  constructor(json: Json, name: string, network: Network, isUnique: (name: string) => boolean) {
    this.json = json.only([
      'name',
      'variables',
      'restrict-initial',
      'locations',
      'initial-locations',
      'edges',
      'functions',
    ]);
    this.name = name;
    this.network = network;
    this.scope = new Scope(network.scope.budget, network.scope);
    for (const location of json.get('locations').items) {
      if (location.optional('time-progress')) throw new Unsupported(location, 'clocks and invariants');
      declare(
        this.locations,
        location.only(['name', 'transient-values']).get('name').text,
        this.locations.size,
        location,
      );
    }
    if (this.locations.size > 1) {
      const shown = isUnique(name) ? name : `${name}.location`;
      const variable = makeVariable(
        shown,
        { type: 'int', low: 0, high: this.locations.size - 1 },
        undefined,
        json,
      );
      this.location = network.variables.add({ ...variable, names: [...this.locations.keys()] });
    }
    declareFunctions(json, this.scope);
    for (const variable of json.list('variables')) {
      const own = variable.get('name').text;
      network.variables.declare(variable, this.scope, isUnique(own) ? own : `${name}.${own}`);
    }
  }

  private indexOf(name: Json): number {
    return this.locations.get(name.text) ?? name.expected(`a location of ${this.name}`);
  }

  private isAt(name: Json): Expression {
    const index = integer(this.indexOf(name));
    return this.location ? equal(read(this.location), index) : TRUE;
  }

  get initial(): Expression {
    const starts = this.json.get('initial-locations').items.map((name) => this.isAt(name));
    return and(any(starts), wrapped(this.json, 'restrict-initial', this.scope, 'bool') ?? TRUE);
  }

  setTransients(): void {
    const { variables } = this.network;
    const writes = this.json.list('locations').flatMap((location) =>
      location
        .list('transient-values')
        .flatMap((json) => variables.writes(json.only(['ref', 'value']), this.scope, IN_STATE))
        .map((write) => ({ ...write, when: and(this.isAt(location.get('name')), write.when) })),
    );
    variables.setInLocations(writes);
  }

  private outcome(json: Json, source: number, selected: (Selection & { index: number })[]): Outcome {
    const { scope, location } = this;
    const assignments = json
      .only(['location', 'probability', 'assignments'])
      .list('assignments')
      .flatMap((one): Assignment[] => {
        const written = one.only(['ref', 'value', 'index']).optional('index');
        const index = written ? countOf(scope.expression(written), 'an index', written) : 0;
        const selections: Selection[] = [];
        const writes = this.network.variables.writes(one, scope, { moment: 'step', selections });
        selected.push(...selections.map((selection) => ({ ...selection, index })));
        return writes.map(({ when, ...write }) => ({
          ...write,
          index,
          when: when === TRUE ? undefined : when,
        }));
      });
    const next = this.indexOf(json.get('location'));
    if (next !== source) assignments.push({ target: location!, value: integer(next), index: 0, place: json });
    return { weight: wrapped(json, 'probability', scope, 'number') ?? integer(1), assignments };
  }

  private commands(edge: Json, number: number): Command[] {
    const { kind, selections } = this.network;
    if (edge.optional('priority')) throw new Unsupported(edge, 'edge priorities');
    const source = edge.only(['location', 'action', 'rate', 'guard', 'destinations']).get('location');
    const rate = wrapped(edge, 'rate', this.scope, 'number');
    if (rate && kind === 'mdp') throw new SourceError(edge, 'an edge of an MDP may have no rate');
    if (!rate && (kind === 'ctmc' || kind === 'ctmdp'))
      throw new SourceError(edge, 'an edge of this model needs a rate');
    const selected: (Selection & { index: number })[] = [];
    const outcomes = edge
      .get('destinations')
      .items.map((json) => this.outcome(json, this.indexOf(source), selected));
    if (!outcomes.length) throw new SourceError(edge, 'an edge needs a destination');
    const guard = and(this.isAt(source), wrapped(edge, 'guard', this.scope, 'bool') ?? TRUE);
    return selections.expand(
      { name: `${this.name}.${number}`, guard, rate, outcomes, place: edge },
      selected,
      this.scope.budget,
    );
  }

  /** The commands of each action. An input-enabled action is always possible: where no edge has it, nothing changes. */
  ports(inputEnabled: Json[]): Map<string, Command[]> {
    const ports = new Map<string, Command[]>();
    const portOf = (json?: Json) => {
      const action = actionOf(json, this.network);
      return ports.get(action) ?? ports.set(action, []).get(action)!;
    };
    this.json.get('edges').items.forEach((edge, i) => {
      for (const command of this.commands(edge, i + 1)) portOf(edge.optional('action')).push(command);
    });
    for (const place of inputEnabled) {
      const port = portOf(place);
      const rate = this.network.kind.startsWith('ctm') ? integer(1) : undefined;
      const outcomes = [{ weight: integer(1), assignments: [] }];
      port.push({ name: this.name, guard: not(any(port.map(({ guard }) => guard))), rate, outcomes, place });
    }
    return ports;
  }
}
