// What PRISM and Storm ask of a file, checked on its bytes.
import { unpackTar } from 'modern-tar';
import { expect, test } from 'vitest';
import { convertModel, readModel } from '../../src/formats/index.js';
import { bytesOf, describeModel, machine, memoryFile, plain, sample } from './support.js';

const CHAIN = 's,t,p,r\n0,1,0.25,4\n0,0,0.5,1\n0,1,0.25,8\n0,2,0,5\n1,2,1,3';
const CHOICE =
  's,a,t,p,r\n0,a,1,0.25,4\n0,a,0,0.5,1\n0,a,1,0.25,8\n0,b,2,0.999999,-5\n0,c,2,0,-inf\n1,a,2,1,3';

async function converted(text, format = 'umb') {
  const { stream, notices } = await convertModel(memoryFile('m.csv', text), format);
  return { bytes: await bytesOf(stream), notices: notices.join(' ') };
}

async function membersOf(bytes) {
  const members = new Map(
    (await unpackTar(bytes)).map(({ header, data }) => [header.name, data.slice().buffer]),
  );
  return {
    index: JSON.parse(Buffer.from(members.get('index.json'))),
    integers: (name) => Array.from(new BigUint64Array(members.get(name)), Number),
    doubles: (name) => Array.from(new Float64Array(members.get(name))),
  };
}

test('a Markov chain has no player, an initial state, a loop at its end, and rewards on states', async () => {
  const { bytes, notices } = await converted(CHAIN);
  const { index, integers, doubles } = await membersOf(bytes);
  expect(index['transition-system']).toMatchObject({
    '#players': 0,
    '#initial-states': 1,
    '#choices': 3,
    '#branches': 4,
  });
  expect([integers('state-is-initial.bin'), integers('branch-to-target.bin')]).toEqual([[1], [1, 0, 2, 2]]);
  expect(index.annotations.rewards.r['applies-to']).toEqual(['states']);
  expect(doubles('annotations/rewards/r/states/values.bin')).toEqual([3.5, 3, 0]);
  expect(notices).toMatch(
    /1 repeated successor, left out 1 transition.*a self-loop.*Made state 0 the initial state/,
  );
});

test('every choice of an MDP is a distribution over distinct successors, with its reward', async () => {
  const { bytes, notices } = await converted(CHOICE);
  const { index, integers, doubles } = await membersOf(bytes);
  expect(index['transition-system']['#players']).toBe(1);
  expect(integers('state-to-choices.bin')).toEqual([0, 3, 4, 5]);
  expect(integers('branch-to-target.bin')).toEqual([1, 0, 2, 0, 2, 2]);
  expect(doubles('branch-to-probability.bin')).toEqual([0.5, 0.5, 1, 1, 1, 1]);
  expect(index.annotations.rewards.r['applies-to']).toEqual(['choices']);
  expect(notices).toMatch(/scaled 1 row.*Forbidden actions.*negative rewards/);
});

test('what was added for others is gone when the file is read back', async () => {
  const model = await readModel(memoryFile('m', (await converted(CHAIN)).bytes), { steps: true });
  expect(describeModel(model)).toEqual({ 0: { 0: [1, { 0: 0.5, 1: 0.5 }] }, 1: { 0: [1, { 2: 1 }] }, 2: {} });
  expect(model.initialStates).toBeUndefined();
});

test('DRN gets the same care', async () => {
  expect(String((await converted(CHAIN, 'drn')).bytes)).toMatch(
    /^@type: DTMC\n[^]*state 0 \[0\] init\n\taction 0 \[3.5\]\n\t\t1 : 0.5\n\t\t0 : 0.5\n/,
  );
});

test.each(['csv', 'drn', 'umb'])('the %s files that the first release wrote open whole', async (format) => {
  const read = (name, reward) => readModel(sample(`release-1/${name}.${format}`), { reward });
  const pexp = await read('machine', 'profit');
  expect(describeModel(pexp)).toEqual(machine());
  expect(Array.from((await read('machine', 'time')).rewards)).toEqual([1, 1, 1, 1, 1, 1]);
  if (format !== 'csv') {
    const source = await readModel(sample('machine.pexp'), { reward: 'profit' });
    expect(plain(pexp.variables)).toEqual(plain(source.variables));
    expect(plain(source.labels)).toMatchObject(plain(pexp.labels));
    expect(Object.keys(pexp.labels).length).toBeGreaterThan(1);
  }
  const shop = await read('shop', 'money');
  const [fresh, old, sold, sell] =
    format === 'drn' ? [0, 1, 2, 'sell,_now'] : ['new', '=old', 'sold', 'sell, now'];
  expect(describeModel(shop)).toEqual({
    [fresh]: {
      [sell]: [5, { [sold]: 1 }],
      wait: [-0.25, { [fresh]: 0.25, [old]: 0.75 }],
      burn: [-Infinity, { [fresh]: 1 }],
    },
    [old]: { scrap: [0.1, { [sold]: 1 }] },
    [sold]: format === 'drn' ? { 0: [0, { 2: 1 }] } : {},
  });
  expect(shop.discount).toBe(format === 'umb' ? 0.5 : 1);
});
