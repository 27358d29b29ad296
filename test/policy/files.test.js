import { expect, test } from 'vitest';
import { readPolicy, writeResult } from '../../src/formats/index.js';
import { modelFromFunctions, solve } from '../../src/node/index.js';

const STATES = ['s', '=1+1', [0, 1], 'a,"b"', 7, 'end'];
const ACTIONS = ['a', '-go', 2];
const model = modelFromFunctions({
  states: STATES,
  actions: (state) => (state === 'end' ? [] : state === 7 ? ['a'] : ACTIONS),
  step(state, action) {
    const [n, k] = [STATES.findIndex((own) => String(own) === String(state)), ACTIONS.indexOf(action)];
    return {
      reward: state === 's' && k === 2 ? -Infinity : (n * 5 + k * k * 3) % 7,
      next: [[STATES[(n + k + 1) % 5], 1]],
    };
  },
  discount: 0.9,
});
const read = (text, name = 'p.csv', options) => readPolicy(new File([text], name), model, options);

test.each(['csv', 'json', 'npz'])(
  'a result in %s reads back as its policy, and as that of each stage',
  async (format) => {
    const result = await solve(model, {
      horizon: 4,
      stagePolicies: true,
      terminalValues: [0, 0, 0, 90, 0, 0],
    });
    expect(new Set(result.stagePolicies.map(String)).size).toBeGreaterThan(1);
    const bytes = await new Response(writeResult(model, result, format)).arrayBuffer();
    expect(await read(bytes, `r.${format}`)).toEqual(result.policy);
    expect(await read(bytes, `r.${format}`, { horizon: 4 })).toEqual(result.stagePolicies);
    await expect(read(bytes, `r.${format}`, { horizon: 3 })).rejects.toThrow(
      /4 stages, but the horizon is 3/,
    );
  },
);

const ROWS = ['s,a', "'=1+1,2", '"[0,1]",-go', '"a,""b""",a'];
const table = (...lines) => `${lines.join('\n')}\n`;

test.each([
  ['no header', table(...ROWS)],
  ['a header', table('state,action', ...ROWS.toReversed())],
  ["a header in the user's own words", table('stock,order', ...ROWS)],
  [
    'other columns',
    table('note,Action,State', ...['a,s', '2.0,=1+1', '-go,"[0,1]"', 'a,"a,""b"""'].map((row) => `x,${row}`)),
  ],
  ["a spreadsheet's habits", '\ufeffstate;action\r\ns;a\r\n=1+1;2\r\n[0,1];-go\r\n"a,""b""";a\r\n;\r\n'],
  ['repeats, and a state without actions', table(...ROWS, 's,a', 'end,-', '7,')],
  ['one action a line', table('a', '2', '-go', 'a', 'a', 'none')],
  ['an object', JSON.stringify({ s: 'a', '=1+1': 2, '[0,1]': '-go', 'a,"b"': 'a' }), 'p.json'],
  ['a list', JSON.stringify(['a', 2, '-go', 'a', 'a', null]), 'p.json'],
])('a policy with %s is read', async (_, text, name) => {
  expect([...(await read(text, name))]).toEqual([0, 2, 1, 0, 0, -1]);
});

test.each([
  [table(...ROWS, 't,a'), /line 5: the model has no state "t"/],
  [table('state,action', 't,a', ...ROWS), /line 2: the model has no state "t"/],
  [table('t,a', 'u,a'), /line 2: the model has no state "u"/],
  [table('s,fly', ...ROWS), /line 1: state "s" has no action "fly"; it has "a", "-go", 2/],
  [table(...ROWS, 's,-go'), /line 5: state "s" has another action already/],
  [table('s,2'), /line 1: state "s" may not take the forbidden action 2/],
  [table(...ROWS.slice(1)), /no action for state "s", which has 2/],
  [table('s,a,0.5', 's,-go,0.5'), /line 1: expected two columns/],
  [table('a', 'a'), /2 actions for 6 states/],
  ['', /the file is empty/],
  ['{"status":"converged",', /not valid JSON/],
])('%j is refused', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
