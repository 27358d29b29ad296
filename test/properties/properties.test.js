import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkProperties, createModel, modelFromFunctions } from '../../src/node/index.js';
import { answers, encloses, fileOf, read, refusalOf } from '../languages/support.js';
import { answer, scratch, wessels } from '../support/cli.js';

/** From x, the walk gets to 4 before 0 with probability x/4, and to either in x·(4 − x) steps. */
const WALK = `dtmc const int START = 1;
  module m x : [0..4] init START; [] x>0 & x<4 -> 0.5:(x'=x+1) + 0.5:(x'=x-1); [] x=0 | x=4 -> true; endmodule
  label "won" = x=4; formula over = x=0 | x=4; rewards "steps" true : 1; endrewards`;
const ROBOT = `mdp const double p; module robot s : [0..2];
  [safe] s=0 -> 0.5:true + p/2:(s'=1) + (1-p)/2:(s'=2); [rash] s=0 -> 0.5:(s'=1) + 0.5:(s'=2); endmodule
  label "goal" = s=1; label "hazard" = s=2;`;
const WON = 'P=? [ F "won" ]';
const one = async (...args) => (await answers(...args))[0];

test.each([
  [WON, 1 / 4],
  [`filter(max, ${WON}, !over)`, 3 / 4],
  [`filter(min, ${WON}, !over)`, 1 / 4],
  [`filter(+, ${WON})`, 5 / 2],
  [`filter(avg, R=? [ F over ])`, 2],
  [`filter(first, ${WON}, x!=4)`, 0],
  [`filter(count, P>0.3 [ F "won" ])`, 3],
  ['P=? [ F "won" {x>1}{min} ]', 1 / 2],
  ['R{"steps"}=? [ F over {x=2} ]', 4],
  ['R{1}=? [ F "won" ]', Infinity],
  [`filter(state, ${WON}, x=3) / ${WON} - START`, 2],
  [`pow(${WON}, 0.5) + log(${WON}, 2)`, -1.5],
  [`${WON} - 0.2499`, 0.0001],
  ['LRA=? [ "won" ]', 1 / 4],
  ['filter(max, x/3)', 4 / 3],
  ['P=? [ F<=3*START (x=4) ] + P=? [ F<=START(x=0) ]', 5 / 8],
])('%s is %d', async (text, value) => {
  const found = await one(WALK, text);
  expect(encloses(found, value), JSON.stringify(found)).toBe(true);
  expect(found.lower === found.upper || found.upper - found.lower <= 1e-6 * Math.abs(value)).toBe(true);
});

test('a small probability of never failing keeps its digits', async () => {
  const source = "module m s : [0..2]; [] s=0 -> 1e-40:(s'=1) + 1-1e-40:(s'=2); [] s=0 -> true; endmodule";
  const found = await one(source, 'Pmin=? [ G s<2 ]');
  expect([encloses(found, 1e-40), found.upper - found.lower < 1e-46]).toEqual([true, true]);
});

test('a value that differs between the initial states is given as their range', async () => {
  const found = await one(`${WALK.replace(' init START', '')} init !over endinit`, WON);
  expect(found).toMatchObject({
    status: 'converged',
    value: null,
    reason: expect.stringContaining('3 states'),
  });
  expect([found.lower, found.upper].map((x) => x.toFixed(5))).toEqual(['0.25000', '0.75000']);
});

describe('a threshold', () => {
  test.each([
    ['P>=0.25000000001 [ F "won" ]', false],
    ['P>0.24999999999 [ F "won" ]', true],
    ['filter(forall, "won" => P>=1 [ G "won" ])', true],
    ['filter(exists, T>3.5 [ F over ] & !"init")', true],
    ['P>=0.25 [ F "won" ] | x=1', true],
    ['filter(forall, !over)', false],
  ])('%s is %s', async (text, value) => {
    expect(await one(WALK, text, { method: 'value-iteration' })).toMatchObject({
      status: 'converged',
      value,
    });
  });

  test('that equals the value stays undecided', async () => {
    const found = await one(
      WALK.replace('START = 1', 'START = 2').replace('0.5:', '1/3:').replace('0.5:', '2/3:'),
      'P>=0.2 [ F "won" ]',
    );
    expect(found).toMatchObject({ status: 'precision-limit', value: null });
    expect([found.lower < 0.2, found.upper > 0.2, found.upper - found.lower < 1e-12]).toEqual([
      true,
      true,
      true,
    ]);
  });

  test('of 0 or 1 is decided by the graph, where f64 sees no difference', async () => {
    const source = "dtmc module m s : [0..9]; [] s<8 -> 1e-250:(s'=s+1) + 1-1e-250:(s'=9); endmodule";
    const texts = [
      'P>0 [ F s=8 ]',
      'P<1 [ F s=9 ]',
      'P>0 [ F<=8 s=8 ]',
      'P<=0 [ F<=7 s=8 ]',
      'P<1 [ G s!=8 ]',
      'S>0 [ s=8 ]',
    ];
    expect((await answers(source, texts, { maxSweeps: 0 })).map(({ value }) => value)).toEqual(
      texts.map(() => true),
    );
  });

  test('must hold under every policy', async () => {
    const found = await answers(
      ROBOT,
      ['P>=0.7 [ F "goal" ]', 'P<=0.7 [ F "goal" ]', 'Pmax>=0.7 [ F "goal" ]'],
      { constants: 'p=0.9' },
    );
    expect(found.map(({ value }) => value)).toEqual([false, false, true]);
  });
});

test('what is not solved is refused by name, and the rest of the file runs', async () => {
  const refused = {
    'P=? [ F<=T "won" ]': 'time bounds',
    'R=? [ I=2 ]': 'time bounds',
    'P=? [ F^{rew{"steps"}<=3} "won" ]': 'reward bounds',
    'P=? [ F{"steps"}<=3 "won" ]': 'reward bounds',
    'P=? [ F P>0.5 [ X "won" ] ]': 'nested properties',
    'P=? [ F "sure" ]': 'nested properties',
    'multi(P=? [ F "won" ], R<=1 [ C ])': 'multi-objective properties',
    '<<a, b>> Pmax=? [ F "won" ]': 'games',
    'P=? [ G F "won" ]': 'paths that join several temporal operators (LTL)',
    'P=? [ F "won" || F over ]': 'conditional properties',
    'E [ F "won" ]': 'the path quantifiers A and E',
  };
  const text = `const double T; label "end" = over;\n${Object.keys(refused).join('\n')}\n"sure": P>=1 [ F "end" ] T=? [ F "end" ] // last`;
  const { properties } = await checkProperties([
    new File([text], 'p.csl'),
    fileOf(WALK.replace('dtmc', 'ctmc')),
  ]);
  expect(
    properties
      .slice(0, -2)
      .map(({ name, status, reason }) => [name, status, reason.replace(/column \d+/, '')]),
  ).toEqual(
    Object.entries(refused).map(([name, what], i) => [
      name,
      'unsupported',
      `p.csl, line ${i + 2}, : ${what} are not supported.`,
    ]),
  );
  expect(properties.at(-2)).toMatchObject({ name: 'sure', value: true });
  expect([properties.at(-1).name, encloses(properties.at(-1), 3)]).toEqual(['T=? [ F "end" ]', true]);
});

test('a long run in which time can stand still is refused', async () => {
  const source = "ma module m s : bool; [] !s -> true; [] !s -> (s'=true); <> s -> 2:(s'=false); endmodule";
  expect(await one(source, 'Smax=? [ s ]')).toMatchObject({
    status: 'unsupported',
    reason: expect.stringContaining('for ever'),
  });
});

test.each([
  [
    'Pmax=? [ F "gaol" ]',
    '--property, line 1, column 12: there is no label "gaol"; there are "goal", "hazard"',
  ],
  ['P=? [ F "goal" ]', 'the model has choices, so ask for Pmin or Pmax'],
  ['Pmax=? [ F "goal"', 'expected "]", found the end'],
  ['Pmax=? [ F s ]', 'each operand of F must be true or false'],
  ['Pmax=? [ F<=-1 "goal" ]', 'a number of steps must be at least 0'],
  ['P>2 [ F "goal" ]', 'must be from 0 to 1'],
  ['Rmax=? [ C ]', 'the model has no rewards'],
  ['filter(state, s, s>0)', 'needs exactly one state, but 2 meet'],
  ['filter(max, s, false)', 'no state meets the condition'],
  ['Pmax=? [ F 1/s>0 ]', 'in state s=0: division by zero'],
  ['fastest', 'There is no property "fastest"'],
])('%s is a mistake', async (text, message) => {
  expect(await refusalOf(answers(ROBOT, text, { constants: 'p=0.9' }))).toContain(message);
});

describe('a model that is given state by state', () => {
  const check = async (model, properties) =>
    (await checkProperties(model, { properties, backend: 'cpu' })).properties;

  test('has its labels and its reward, and its terminal states stay where they are', async () => {
    const model = modelFromFunctions({
      states: [1],
      actions: (x) => (x % 4 ? ['flip'] : []),
      step: (x) => ({
        reward: x,
        next: [
          [x + 1, 0.5],
          [x - 1, 0.5],
        ],
      }),
      labels: { won: (x) => x === 4 },
      discount: 0.5,
    });
    const found = await check(model, [
      WON,
      'S=? [ "deadlock" ]',
      'R=? [ C ]',
      'P=? [ G state>0 ]',
      'T=? [ C<=9 ]',
    ]);
    expect([1 / 4, 1, 5, 1 / 4, 9].map((value, i) => encloses(found[i], value))).not.toContain(false);
  });

  test('keeps its forbidden actions forbidden in both directions, and may have variables of any kind', async () => {
    const model = createModel({
      stateOffsets: [0, 2, 2, 2],
      rowOffsets: [0, 1, 2],
      targets: [1, 2],
      probabilities: [1, 1],
      rewards: [3, -Infinity],
      variables: { X: [0, 0.1, 0.5], up: [0, 1, 0] },
    });
    const found = await check(model, ['Pmin=? [ F up ]', 'Pmax=? [ X up=false ]', 'Rmin=? [ F X*3=0.3 ]']);
    expect([1, 0, 3].map((value, i) => encloses(found[i], value))).not.toContain(false);
  });

  test('gives the same answers when it was read from a source in continuous time', async () => {
    const model = await read(WALK.replace('dtmc', 'ctmc').replaceAll('0.5:', '2:'));
    expect(encloses((await check(model, 'T=? [ F x=0 | x=4 ]'))[0], 3 / 4)).toBe(true);
  });
});

describe('the command', () => {
  const files = () =>
    scratch({
      'robot.prism': ROBOT,
      'robot.props':
        '"best": Pmax=? [ !"hazard" U "goal" ];\n"sure": P>=1 [ F s>0 ];\n"never": Tmax=? [ F "goal" ];',
      'ltl.props': 'Pmax=? [ F G "goal" ]; Pmax=? [ F "goal" ]',
    });

  test('answers a properties file, as text and as JSON', async () => {
    const path = files();
    const args = ['solve', path('robot.prism'), path('robot.props'), '--const', 'p=0.9'];
    const { status, stdout, stderr } = await wessels(args);
    expect([status, stderr]).toEqual([0, expect.stringContaining('2 states have no move')]);
    expect(stdout).toMatch(
      /^best: 0\.90*, between 0\.89+ and 0\.90+1\nsure: true\nnever: Infinity\n\n.*: 3 states, 7 transitions\n$/,
    );
    const json = await answer([...args, '--property', 'never', '--property', '2']);
    expect(json).toMatchObject({ stateCount: 3, transitionCount: 7 });
    expect(json.properties).toEqual([
      { name: 'never', status: 'converged', value: 'Infinity', lower: 'Infinity', upper: 'Infinity' },
      { name: 'sure', status: 'converged', value: true, lower: 1, upper: 1 },
    ]);
  });

  test('writes the policy of one property, by variables and labels', async () => {
    const path = files();
    const args = [
      'solve',
      path('robot.prism'),
      path('robot.props'),
      '--const',
      'p=0.9',
      '--out',
      path('policy.csv'),
    ];
    expect(await wessels(args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--out writes one policy'),
    });
    expect((await wessels([...args, '--property', 'Pmin=? [ G !"goal" ]'])).status).toBe(0);
    expect(readFileSync(path('policy.csv'), 'utf8')).toMatch(
      /\ns=0,0\.(1|09).*,safe\ns=1,0,0,0,deadlock\ns=2,1,1,1,deadlock\n$/,
    );
  });

  test('exits with 3 if some property is refused, and with 2 if all are', async () => {
    const path = files();
    const args = ['solve', path('robot.prism'), path('ltl.props'), '--const', 'p=0.9'];
    expect((await answer(args, 3)).properties.map(({ status }) => status)).toEqual([
      'unsupported',
      'converged',
    ]);
    expect((await wessels([...args, '--property', '1'])).status).toBe(2);
    expect((await wessels([...args, '--minimize'])).stderr).toContain(
      '--minimize does not go with properties',
    );
  });

  test('takes a source as any other model when a flag asks the question', async () => {
    const path = files();
    const json = await answer([
      'solve',
      path('robot.prism'),
      path('robot.props'),
      '--const',
      'p=0.9',
      '--reach',
      'goal',
      '--minimize',
    ]);
    expect([json.states[0], json.policy[0]]).toEqual(['s=0', 'rash']);
  });

  test('answers the properties of a JANI file, and those about an explicit model with its other files', async () => {
    expect(
      (await answer(['solve', 'test/languages/sample.jani'])).properties.map(({ name }) => name),
    ).toEqual(['time', 'sure']);
    const path = scratch({ 'p.props': 'Rmax=? [ C<=3 ]' });
    const [{ lower, upper }] = (await answer(['solve', 'test/samples/machine.tra', path('p.props')]))
      .properties;
    const { values } = await answer(['solve', 'test/samples/machine.tra', '--horizon', '3']);
    expect(Math.max(values[0] - lower, upper - values[0])).toBeLessThan(1e-9);
  });
});
