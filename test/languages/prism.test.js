import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { readModel } from '../../src/formats/index.js';
import { solve } from '../../src/node/index.js';
import { answers, encloses, read, refusalOf, rowsOf } from './support.js';

const one = (body, before = 'mdp') => `${before}\nmodule m\n${body}\nendmodule\n`;
const TWO = `
  module a  x : [0..1]; [go] x=0 -> 0.5:(x'=1) + 0.5:true; [stop] x=1 -> (x'=0); endmodule
  module b  y : [0..1]; [go] y=0 -> 0.25:(y'=1) + 0.75:true; [] y=1 -> (y'=0); endmodule`;

describe('composition', () => {
  test('shared actions multiply their probabilities, and block each other', async () => {
    expect(await rowsOf(`mdp ${TWO}`)).toEqual({
      'x=0 & y=0': { go: { 'x=1 & y=1': 0.125, 'x=1 & y=0': 0.375, 'x=0 & y=1': 0.125, 'x=0 & y=0': 0.375 } },
      'x=1 & y=1': { stop: { 'x=0 & y=1': 1 }, 'b.2': { 'x=1 & y=0': 1 } },
      'x=1 & y=0': { stop: { 'x=0 & y=0': 1 } },
      'x=0 & y=1': { 'b.2': { 'x=0 & y=0': 1 } },
    });
  });

  test.each([
    ['a || b', ['go']],
    ['a ||| b', ['go#0', 'go#1']],
    ['a |[stop]| b', ['go#0', 'go#1']],
    ['(a |[go]| b) / {go}', ['a.1']],
    ['a {go<-run} || b', ['run', 'go']],
    ['(a / {go}) |[go]| b', ['a.1']],
    ['"inner" {go<-on} endsystem system "inner" a || b', ['on']],
  ])('system %s', async (system, actions) => {
    expect(Object.keys((await rowsOf(`mdp ${TWO} system ${system} endsystem`))['x=0 & y=0'])).toEqual(
      actions,
    );
  });

  test('a long row is merged, among more commands than one word has bits', async () => {
    const commands = (name, count) =>
      Array.from(
        { length: count },
        (_, i) => `[s] ${name}=0 & ${i % 5}>0 -> (${name}'=${1 + (i % 4)});`,
      ).join('');
    const rows = await rowsOf(
      `ctmc module a x : [0..4]; ${commands('x', 40)} endmodule module b y : [0..4]; ${commands('y', 80)} endmodule`,
    );
    expect(Object.values(rows['x=0 & y=0'].s)).toEqual(Array(16).fill(1 / 16));
  });

  test('a DTMC chooses evenly among its commands, and averages their rewards', async () => {
    const source = `${one("x : [0..2]; [a] x=0 -> (x'=1); [b] x=0 -> 0.5:(x'=1) + 0.5:(x'=2);", 'probabilistic')}
      rewards [a] true : 4; [b] true : 1; x=0 : 10; endrewards`;
    expect((await rowsOf(source))['x=0']).toEqual({ 0: { 'x=1': 0.75, 'x=2': 0.25 } });
    expect((await read(source)).rewards[0]).toBe(12.5);
  });

  test('a CTMC multiplies shared rates, adds racing ones, and earns by time and by jump', async () => {
    const source = `stochastic rate r = 3;
      module a x : [0..2]; [s] x=0 -> r:(x'=1); [] x=0 -> 1:(x'=2) + 1:(x'=2); endmodule
      module b [s] true -> 2:true; endmodule
      rewards x=0 : 4; [s] true : 8; endrewards`;
    expect((await rowsOf(source))['x=0']).toEqual({ 0: { 'x=1': 0.75, 'x=2': 0.25 } });
    const { durations, rewards } = await read(source);
    expect([durations[0], rewards[0]]).toEqual([1 / 8, 4 / 8 + 6]);
  });

  test('in a Markov automaton an instant action comes before any delay', async () => {
    const source = one("x : [0..2]; [a] x=0 -> (x'=1); <> x<2 -> 5:(x'=2);", 'ma');
    expect(await rowsOf(source)).toMatchObject({
      'x=0': { a: { 'x=1': 1 } },
      'x=1': { 'm.2': { 'x=2': 1 } },
    });
    expect([...(await read(source)).durations]).toEqual([0, 0.2, 1]);
  });

  test('renaming is simultaneous, and reaches into formulas, constants, actions and functions', async () => {
    const rows =
      await rowsOf(`nondeterministic const A = 1; const B = 2; formula free = y=0 & x=0;  formula mine = x;
      module a x : [0..3]; [p] free -> (x'=min(A, mine + 3)); endmodule
      module b = a [x=y, y=x, p=q, A=B, min=max] endmodule`);
    expect(rows['x=0 & y=0']).toEqual({ p: { 'x=1 & y=0': 1 }, q: { 'x=0 & y=3': 1 } });
  });

  test('a renamed module may be renamed again, and any module may write a global', async () => {
    const rows = await rowsOf(`global g : [-1..2] init -1;
      module c = b [y=z] endmodule  module b = a [x=y] endmodule
      module a x : bool; [] !x & g<0 -> (x'=true) & (g'=g+2); endmodule`);
    expect(rows['g=-1 & z=false & y=false & x=false']['c.1']).toEqual({
      'g=1 & z=true & y=false & x=false': 1,
    });
  });
});

describe('states', () => {
  test('an init block gives every state that meets it, however wide the ranges', async () => {
    const { states, initialStates } = await read(
      `${one('x : int; y : [0..1000000000]; b : bool;')} init (x=-5 & y=7 & b) | (x>=0 & x+y=1 & !b) endinit`,
    );
    expect(Array.from(initialStates, (state) => states[state])).toEqual([
      'x=-5 & y=7 & b=true',
      'x=0 & y=1 & b=false',
      'x=1 & y=0 & b=false',
    ]);
  });

  test('a deadlock gets a self-loop, a label and a notice', async () => {
    const source = one("x : [0..1]; [] x=0 -> (x'=1);");
    const { notices, labels } = await read(source);
    expect((await rowsOf(source))['x=1']).toEqual({ deadlock: { 'x=1': 1 } });
    expect([notices, [...labels.deadlock]]).toEqual([
      ['Deadlock: 1 state has no move, and got a self-loop: x=1.'],
      [1],
    ]);
  });

  test('states of many words keep every variable, at both ends of its range', async () => {
    const ends = [2 ** 31 - 1, 5, 2 ** 20, 1, 2 ** 13, 2 ** 30];
    const variables = ends.map((end, i) => `v${i} : [${-end}..${end}];`).join(' ');
    const model = await read(
      one(`${variables} [] true -> ${ends.map((_, i) => `(v${i}'=-v${i})`).join(' & ')};`),
    );
    expect(Object.values(model.variables).map((values) => [...values])).toEqual(
      ends.map((end) => [-end, end]),
    );
  });

  test('a model from a source is solved and looked up like any other', async () => {
    const source = `${one("x : [0..N]; [slow] x<N -> (x'=x+1); [jump] x<N -> p:(x'=N) + 1-p:(x'=0);", 'const N; const double p;')}
      label "end" = x=N; rewards "a" true : 1; endrewards rewards "b" [slow] true : 1; [jump] true : 2; endrewards`;
    const model = await read(source, { constants: { N: 8, p: '1/3' }, reward: 'b', minimize: true });
    const result = await solve(model, { until: 'end & x>0', backend: 'cpu' });
    expect(encloses({ ...result, ...result.at('x=0') }, 6)).toBe(true);
    expect([result.policyAt('x=0'), result.policyAt('x=7')]).toEqual(['jump', 'slow']);
    expect(inspect(model.states)).toMatch(/^\[\s*'x=0', 'x=1',/);
    expect(() => result.at('x=16')).toThrow('no state');
  });

  test('it is recognised by content, under the name of a Cassandra file too', async () => {
    const text = `// states: 2\r\n/* discount: 1 */ ${one("x : bool; [] true -> (x'=!x);", '')}`;
    expect((await readModel(new File([`\uFEFF${text}`], 'm.mdp'), { steps: true })).stateCount).toBe(2);
  });

  test('rounded probabilities are normalised, with a notice', async () => {
    const { notices, probabilities } = await read(
      one("x : [0..1]; [] true -> 0.333333:(x'=0) + 0.666666:(x'=1);"),
    );
    expect(notices).toEqual([
      expect.stringMatching(/line 3, column 13: .* sum to 0.99999\d+, and were normalised/),
    ]);
    expect(probabilities[0]).toBeCloseTo(1 / 3, 15);
  });
});

test.each([
  ['1+2*3-4/8', 6.5],
  ['7-2-1', 4],
  ['-2^2', 4],
  ['2*3^2', 18],
  ['22/7*7', 22],
  ['round(-1.5) + 10*round(2.5) + 100*ceil(-0.5) + 1000*floor(-0.5)', -971],
  ['mod(-7, 3) + func(max, 1, 5, 2) + min(3)', 10],
  ['log(8, 2) + log(2, 4) + pow(9.0, 0.5) + pow(2.0, -1)', 7],
  ['false ? 1 : true ? 2 : 3', 2],
  ['(!1=2 & 1<2=true) ? 1 : 0', 1],
  ['(false => false => false) ? 1 : 0', 1],
  ['(true | true & false <=> true) ? 1 : 0', 1],
  ['.5e1 + 1E-1*10', 6],
])('%s is %d', async (text, value) => {
  expect((await answers(one('x : bool;'), text))[0]).toMatchObject({ lower: value, upper: value });
});

test.each([
  [one("x : [0..1];\n[] x=0 -> (x'=1)"), 'line 5, column 1: expected ";", found "endmodule"'],
  [one("x : [0..1];\n[] x= -> (x'=1);"), 'line 4, column 7: expected an expression, found "->"'],
  [one('x : [0..1]; #'), 'line 3, column 13: "#" has no meaning here'],
  [one('x : [0..1]; /* open'), 'line 3, column 13: this comment is never closed'],
  [
    one("x : [0..1];\n[] x -> (x'=1);"),
    'line 4, column 4: a guard must be true or false, but is a whole number',
  ],
  [
    one("x : [0..1];\n[] true -> (x'=x/1);"),
    'line 4, column 17: the new value of x must be a whole number, but is a real',
  ],
  [one('x : [0..1];\n[] x & true -> true;'), 'line 4, column 6: each operand of "&" must be true or false'],
  [one('x : [0..1];\n[] y=0 -> true;'), 'line 4, column 4: there is no variable, constant or formula "y"'],
  [one('x : [0..1];\n[] sqrt(x)=0 -> true;'), 'there is no function "sqrt"'],
  [one('x : [0..1];\n[] 2^x^2=1 -> true;'), 'write a^b^c with brackets'],
  [
    one('x : [0..N];', 'const N; const K;'),
    'line 1, column 7: the constant N has no value; give it with --const N=…,K=…',
  ],
  [one('x : [0..A];', 'const A = B; const B = A;'), 'A is defined in terms of itself'],
  [one('x : [0..1]; y : [0..x];'), 'each end of the range of y must be constant'],
  [one('x : [0..1] init 2;'), 'x starts at 2, outside its range of 0 to 1'],
  [one('x : [1..0];'), 'the range of x, 1 to 0, is empty'],
  [one('x : bool; x : bool;'), 'line 3, column 11: "x" is declared twice'],
  [
    one("x : [1..2];\n[] true -> (x'=x+1);"),
    'line 4, column 13, in state x=2: this sets x to 3, outside its range of 1 to 2',
  ],
  [one("x : int init 2147483647;\n[] true -> (x'=x+1);"), 'this sets x to 2147483648, outside its range'],
  [
    one("x : [0..1];\n[] true -> 0.5:(x'=1) + 0.5-x/10:true;"),
    'line 4, column 1, in state x=1: the probabilities sum to 0.9, not to 1',
  ],
  [
    one("x : [0..1];\n[] true -> 1.5:(x'=1) + -0.5:true;"),
    'in state x=0: a probability must not be negative, found -0.5',
  ],
  [one("x : [0..1];\n[] 1/x>0 -> (x'=1);"), 'line 4, column 5, in state x=0: division by zero'],
  [one("x : [0..1];\n[] true -> (x'=0) & (x'=1);"), 'this update sets x twice'],
  [
    one("x : [0..1];\n[] true -> 1e-200*1e-200:(x'=1) + 1:true;"),
    'must be 0, or of a size from 1e-300 to 1e300',
  ],
  [`${one('x : bool;')} module n [] true -> (x'=true); endmodule`, 'n may not change x, which belongs to m'],
  [`${one('x : bool;')} module n = m [a=b] endmodule`, 'n must rename the variable x'],
  [`${one('x : bool;')} init x & !x endinit`, 'no state meets the initial condition'],
  [`${one('x : bool init true;')} init x endinit`, 'x may have no initial value'],
  [`mdp ${TWO} system a endsystem`, 'the system leaves out the module b'],
  [
    `global g : [0..2]; module a [s] true -> (g'=1); endmodule module b [s] true -> (g'=2); endmodule`,
    'two assignments give g different values',
  ],
  [one('x : clock;', 'pta'), 'line 1, column 1: clocks (probabilistic timed automata) are not supported'],
  [one('x : bool;', 'pomdp observables x endobservables'), 'partially observable models are not supported'],
  [one('x : bool;', 'smg player p m endplayer'), 'games are not supported'],
  [one("x : bool; [] true -> [0.1,0.9]:(x'=true) + [0.1,0.9]:true;"), 'interval models are not supported'],
])('mistake %#', async (source, message) => {
  const found = await refusalOf(read(source));
  expect(found).toContain(message);
  expect(found).toMatch(/^m\.prism, line \d+, column \d+/);
});

test.each([
  ['N=2,M=1', 'there is no such constant. Those that need a value are N'],
  ['N=2.5', 'N must be a whole number, but --const gives "2.5"'],
  ['N=1:5', 'N must be one number'],
  ['N=2,K=2', 'K has a value here'],
  ['N=2,N=3', 'gives "N" twice'],
  ['N', '--const must be a list'],
])('the constants %s are refused', async (constants, message) => {
  expect(await refusalOf(read(one('x : [0..N];', 'const N; const K = 1;'), { constants }))).toContain(
    message,
  );
});

test('a mistake counts only in a state that evaluates it', async () => {
  const source = one(
    "x : [0..2]; [] x>0 & 2/x=1 -> (x'=1); [] x=0 -> (x'=x=0 ? 2 : mod(1,0)); [] x=5 -> 0.1:(x'=9);",
  );
  expect((await read(source)).stateCount).toBe(3);
});
