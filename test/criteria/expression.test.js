import { expect, test } from 'vitest';
import { statesWhere } from '../../src/model/expression.js';
import { InputError } from '../../src/node/index.js';
import { build } from './models.js';

const named = (names) => build({ states: [[], [], [], []] }, names);
const model = named({
  labels: { goal: [3], init: [0], 'two words': [1, 2], 'a&b': [2] },
  variables: { x: [-1, 0, 1.5, 7], y: [0, 0, 2, 2], done: [0, 1, 0, 1] },
});
const members = (expression, from = model) =>
  [...statesWhere(from, expression)].flatMap((is, state) => (is ? [state] : []));

test.each([
  ['goal', [3]],
  ['"two words" & !\'a&b\'', [1]],
  ['init | goal & done', [0, 3]],
  ['(init || goal) && done', [3]],
  ['!!goal', [3]],
  ['!x>0', [0, 1]],
  ['x>=-1 & x<1.5', [0, 1]],
  ['x==15e-1 | x<=-1', [0, 2]],
  ['x!=y', [0, 2, 3]],
  ['2<x', [3]],
  ['done=false', [0, 2]],
  ['true', [0, 1, 2, 3]],
  ['false', []],
  ['state=2 | state>2', [2, 3]],
  ['state!=2', [0, 1, 3]],
  ['state=x', []],
])('%s selects %j', (expression, expected) => {
  expect(members(expression)).toEqual(expected);
});

test("state is the model's own id or name, unless a variable is called so", () => {
  expect(members('state=10 | state>25', named({ states: [5, 10, 20, 30] }))).toEqual([1, 3]);
  expect(
    members('state=tiger-left | state="b c" | state=7', named({ states: ['tiger-left', 'b c', 'd', '7'] })),
  ).toEqual([0, 1, 3]);
  expect(
    members(
      'state=[0,1]',
      named({
        states: [
          [0, 0],
          [0, 1],
          [1, 0],
          [1, 1],
        ],
      }),
    ),
  ).toEqual([1]);
  expect(members('state=1', named({ variables: { state: [1, 0, 0, 1] } }))).toEqual([0, 3]);
});

test.each([
  ['gaol', /character 1: the model has no label "gaol"\. Its labels are "goal", "init".*variables are "x"/],
  ['constructor', /no label "constructor"/],
  ['goal & z>1', /character 8: the model has no variable "z"\. Its variables are "x", "y", "done"/],
  ['3', /write state=3/],
  ['state=4', /no state "4"\. Its states are 0 to 3/],
  ['x', /not true or false/],
  ['', /expected a label or a comparison, found the end/],
  ['(goal', /closing parenthesis/],
  ['goal init', /expected &, \| or the end, found "init"/],
  ['"goal', /never closed/],
  ['x>', /expected a number or a name/],
])('%j is refused with its cause and place', (expression, message) => {
  expect(() => members(expression)).toThrow(InputError);
  expect(() => members(expression)).toThrow(message);
});

test('names have no order', () => {
  expect(() => members('state<2', named({ states: ['a', 'b', 'c', 'd'] }))).toThrow(/no order/);
});

test('long expressions work, and deep ones are refused', () => {
  expect(members(`${'!'.repeat(50_000)}goal${'|init'.repeat(50_000)}`)).toEqual([0, 3]);
  expect(() => members('('.repeat(50_000))).toThrow(/at most 64 deep/);
});
