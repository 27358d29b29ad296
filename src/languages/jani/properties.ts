import { show } from '../../check.js';
import { asking, FALSE, NOTHING } from '../form/expression.js';
import {
  complementOf,
  filterOf,
  IS_DEADLOCK,
  IS_INITIAL,
  pathOf,
  plain,
  stepsOf,
  type Temporal,
} from '../form/queries.js';
import {
  isTimed,
  type Expression,
  type FilterName,
  type Kind,
  type Path,
  type Question,
  type Reward,
} from '../form/types.js';
import { Unsupported } from '../place.js';
import type { Json } from './json.js';
import type { Context, Scope } from './scope.js';

const FILTERS = new Map<string, FilterName>([
  ...(['min', 'max', 'sum', 'avg', 'count'] as const).map((name) => [name, name] as const),
  ['∀', 'forall'],
  ['∃', 'exists'],
  ['values', 'range'],
]);
const REFUSED: [RegExp, string][] = [
  [/^[UWRFG]$/, 'paths that join several temporal operators (LTL)'],
  [/^[∀∃]$/, 'the path quantifiers ∀ and ∃'],
  [/^multi/i, 'multi-objective properties'],
  [/^(CVaR|Q|quantile)/i, 'quantiles and values at risk'],
];
const BOUNDS = ['step-bounds', 'time-bounds', 'reward-bounds'];
const MOMENTS = ['steps', 'time', 'exit'];

export class PropertyReader {
  private readonly scope: Scope;
  private readonly kind: Kind;
  private readonly context: Context = { moment: 'state', extension: (json) => this.operator(json) };
  /** Properties that name the same reward share its column. */
  private readonly rewards = new Map<string, Reward>();

  constructor(scope: Scope, kind: Kind) {
    this.scope = scope;
    this.kind = kind;
  }

  property(json: Json): Expression {
    return this.scope.expression(json, this.context);
  }

  /** By default a reward is earned by steps, and in states as time or steps pass. */
  reward(json: Json, accumulate?: Json): Reward {
    const usual = ['steps', isTimed(this.kind) ? 'time' : 'exit'];
    const moments =
      accumulate?.items.map((one) =>
        MOMENTS.includes(one.text) ? one.text : one.expected('steps, time or exit'),
      ) ?? usual;
    const key = JSON.stringify([
      typeof json.content === 'object' ? [json.offset] : json.content,
      [...moments].sort(),
    ]);
    if (!this.rewards.has(key)) {
      const valueAt = (moment: Context['moment']) =>
        plain(this.scope.expression(json, { ...this.context, moment }), 'number', 'a reward', json);
      const step = moments.includes('steps') ? valueAt('after') : NOTHING;
      const exit = moments.includes('exit') ? valueAt('state') : NOTHING;
      const time = moments.includes('time') && isTimed(this.kind) ? valueAt('state') : NOTHING;
      this.rewards.set(key, { exit, time, step: () => step });
    }
    return this.rewards.get(key)!;
  }

  private steps(json: Json): number {
    if (isTimed(this.kind)) throw new Unsupported(json, 'step bounds in continuous time');
    return stepsOf(this.scope.expression(json), json);
  }

  private path(json: Json): Path {
    const { op = '' } = json;
    if (op === '¬') return complementOf(this.path(json.get('exp')), json);
    if (!/^[UWRFG]$/.test(op)) return pathOf('F', [this.property(json)], 0, 0, json);
    const keys = op === 'F' || op === 'G' ? ['exp'] : ['left', 'right'];
    json.only(['op', ...keys, ...BOUNDS]);
    if (json.optional('time-bounds')) throw new Unsupported(json, 'time bounds');
    if (json.list('reward-bounds').length) throw new Unsupported(json, 'reward bounds');
    const bounds = json
      .optional('step-bounds')
      ?.only(['lower', 'lower-exclusive', 'upper', 'upper-exclusive']);
    const [lower, upper] = [bounds?.optional('lower'), bounds?.optional('upper')];
    const from = lower ? this.steps(lower) + Number(bounds!.flag('lower-exclusive')) : 0;
    const to = upper ? this.steps(upper) - Number(bounds!.flag('upper-exclusive')) : Infinity;
    return pathOf(
      op as Temporal,
      keys.map((key) => this.property(json.get(key))),
      from,
      to,
      json,
    );
  }

  private expectation(json: Json, minimize: boolean): Question {
    json.only(['op', 'exp', 'accumulate', 'reach', 'step-instant', 'time-instant', 'reward-instants']);
    if (json.optional('time-instant')) throw new Unsupported(json, 'time bounds');
    if (json.list('reward-instants').length) throw new Unsupported(json, 'reward bounds');
    const [reach, instant] = [json.optional('reach'), json.optional('step-instant')];
    if (reach && instant) throw new Unsupported(json, 'rewards up to both a target and a step');
    const steps = instant ? this.steps(instant) : Infinity;
    if (!json.list('accumulate').length) {
      if (!instant) throw new Unsupported(json, 'expectations with neither accumulate nor step-instant');
      const exit = plain(this.property(json.get('exp')), 'number', 'a reward', json);
      return { kind: 'instant', minimize, steps, reward: { exit, time: NOTHING, step: () => NOTHING } };
    }
    const reward = this.reward(json.get('exp'), json.get('accumulate'));
    if (!reach) return { kind: 'total', minimize, steps, reward };
    return { kind: 'until', minimize, reward, goal: plain(this.property(reach), 'bool', 'a target', reach) };
  }

  private longRun(json: Json, minimize: boolean): Question {
    const value = this.property(json.only(['op', 'exp', 'accumulate']).get('exp'));
    const accumulate = json.optional('accumulate');
    if (value.type !== 'bool')
      return { kind: 'average', minimize, reward: this.reward(json.get('exp'), accumulate) };
    if (
      accumulate &&
      String(accumulate.items.map(({ text }) => text)) !== (isTimed(this.kind) ? 'time' : 'exit')
    ) {
      throw new Unsupported(accumulate, 'long-run probabilities that count steps');
    }
    return { kind: 'share', minimize, states: plain(value, 'bool', 'a set of states', json) };
  }

  private operator(json: Json): Expression | undefined {
    const { op = '' } = json;
    if (op === 'initial') return IS_INITIAL;
    if (op === 'deadlock') return IS_DEADLOCK;
    if (op === 'timelock') return FALSE;
    if (op === 'filter') {
      const fun = json.get('fun');
      if (fun.text.startsWith('arg')) throw new Unsupported(fun, `filters by ${fun.text}`);
      const name = FILTERS.get(fun.text) ?? fun.expected(`one of ${[...FILTERS.keys()].join(', ')}`);
      return filterOf(name, this.property(json.get('values')), this.property(json.get('states')), json);
    }
    const refused = REFUSED.find(([pattern]) => pattern.test(op));
    if (refused) throw new Unsupported(json, refused[1]);
    if (!op) return undefined;
    if (!/^[PES](min|max)$/.test(op)) throw new Unsupported(json, `properties with the operator ${show(op)}`);
    const minimize = op.endsWith('min');
    if (op[0] === 'P') return asking({ kind: 'path', minimize, ...this.path(json.get('exp')) }, 'real', json);
    return asking(
      op[0] === 'E' ? this.expectation(json, minimize) : this.longRun(json, minimize),
      'real',
      json,
    );
  }
}
