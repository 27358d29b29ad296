import { expect, test } from 'vitest';
import {
  createFormulaModel,
  evaluatePolicy,
  InputError,
  solve,
  toStoredModel,
} from '../../src/node/index.js';

const TRANSITION = 'fn transition(s: u32, a: u32, e: u32) -> Outcome { return Outcome(s, 1); }';
const BASE = { stateCount: 2, actionCount: 1, probabilities: [1], discount: 0.5, code: TRANSITION };
const table = Uint32Array.of(1);

async function refusal(changes) {
  const attempt = async () => solve(createFormulaModel({ ...BASE, ...changes }), { backend: 'webgpu' });
  const error = await attempt().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

test.each([
  ['const a = 1;\n/* é\n😀 */ const b = c;', /line 3, column 17 of the code: \w.* ['`]c['`]/],
  ['const a = 1;\r\n// note\r\n  const b = ;', 'line 3, column 13 of the code'],
  ['// note\r  const b = ;', 'line 2, column 13 of the code'],
  // Names of the kernels are not there to be used.
  ['const a = LANES;', /line 1, column 11 of the code: \w.* ['`]LANES['`]/],
  ['fn f() { atomicStore(&control.states, 0); }', /line 1, column 23 of the code: \w.* ['`]control['`]/],
  ['var<private> count: u32;', 'line 1, column 1 of the code: a formula cannot have var'],
  [
    '\n @group(0) @binding(1) var<storage> x: u32;',
    'line 2, column 2 of the code: a formula takes no attributes',
  ],
  [
    'fn f(a: u32) -> u32 { return a + 1.0f; }',
    /line 1, column \d+ of the code: .*(operator \+|Operation Add)/,
  ],
  [
    'fn f(a: u32) -> u32 { return subgroupAdd(a); }',
    'column 30 of the code: a formula cannot call subgroupAdd',
  ],
  ['enable f16;', 'cannot have enable'],
  ['/* /* */', 'line 1, column 1 of the code: this comment never ends'],
  ['fn f() {', 'line 1, column 8 of the code: this { is never closed'],
  ['fn allowed(s: u32) -> bool { return true; }', 'must have fn allowed(state: u32, action: u32) -> bool'],
  ['fn distribution(s: u32, a: u32) -> f32 { return 0; }', 'must have fn distribution'],
  ['fn rewardIndex(s: u32, a: u32) -> u32 { return 0; }', 'give both or neither'],
  ['struct Outcome { next: u32 }', 'declares a name that is taken'],
])('the code %j is refused', async (code, message) => {
  expect(await refusal({ code: `${code}\n${TRANSITION}` })).toMatch(message);
});

test.each([
  [{ code: '// fn transition' }, 'The code needs fn transition'],
  [
    { code: TRANSITION.replace('return', 'workgroupBarrier(); return') },
    'a formula cannot call workgroupBarrier',
  ],
  [{ code: undefined }, 'needs code'],
  [{ events: 2 }, 'has no option "events"'],
  [{ stateCount: 2 ** 30 + 1 }, 'stateCount must be a whole number from 1 to 1073741824'],
  [{ actionCount: 2 ** 16, probabilities: [0.5, 0.5] }, 'Actions times events must be at most 65536'],
  [{ probabilities: [[1], [1.5, -0.5]] }, 'probabilities[1][1] must be between 0 and 1'],
  [{ probabilities: [[1], [1]] }, 'the code needs fn distribution'],
  [{ rewardError: -1 }, 'rewardError must be'],
  [{ weights: [1, 0] }, 'The weight of state 1'],
  [{ tables: { 'a() {} fn b': table } }, "A table's name must be"],
  [{ tables: { loop: table } }, 'WGSL does not allow a table to be called loop'],
  [{ tables: { allowed: table } }, 'A table cannot be called allowed'],
  [{ tables: { transition: table } }, 'names both a table and something in the code'],
  [{ tables: { costs: Float64Array.of(1) } }, 'WGSL has no f64'],
  [{ tables: { costs: Float32Array.of(1, 1e39) } }, 'Entry 1 of the table costs must be finite'],
])('the options %j are refused', async (changes, message) => {
  expect(await refusal(changes)).toContain(message);
});

test('each form is refused where only the other will do', async () => {
  await expect(evaluatePolicy(createFormulaModel(BASE), [0, 0])).rejects.toThrow('call toStoredModel first');
  await expect(toStoredModel({ kind: 'stored' })).rejects.toThrow('as createFormulaModel makes one');
});
