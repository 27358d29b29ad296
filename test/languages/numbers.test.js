import { expect, test } from 'vitest';
import { E, logarithm, PI, power } from '../../src/languages/numbers/powers.js';
import { isBelow } from '../../src/languages/numbers/rational.js';
import { parseDecimal } from '../../src/languages/numbers/real.js';
import { between, pick, seeded } from '../support/random.js';
import { compare, exact, ONE, ratio, sum, ZERO } from '../support/rational.js';
import { read, refusalOf, rowsOf, seeds } from './support.js';

const magnitude = (x) => (compare(x, ZERO) < 0 ? ZERO.sub(x) : x);
const floor = ({ n, d }) => ratio((n - (((n % d) + d) % d)) / d);

/** Whether a computed number is within a relative and an absolute error of the true one. */
function isWithin(computed, truth, relative, absolute = 0) {
  return (
    compare(
      magnitude(exact(computed).sub(truth)),
      magnitude(truth).mul(exact(relative)).add(exact(absolute)),
    ) <= 0
  );
}

// The first 60 decimals. All but those of π are from Python's decimal module.
test.each([
  ['e', () => E, '2.718281828459045235360287471352662497757247093699959574966967'],
  ['π', () => PI, '3.141592653589793238462643383279502884197169399375105820974944'],
  [
    '2^0.5',
    () => power(parseDecimal('2'), parseDecimal('0.5')),
    '1.414213562373095048801688724209698078569671875376948073176679',
  ],
  [
    '0.99999^100000',
    () => power(parseDecimal('0.99999'), parseDecimal('100000')),
    '0.367877601766572271038520385818031046153921656714223319386449',
  ],
  [
    'log(1e40, 7)',
    () => logarithm(parseDecimal('1e40'), parseDecimal('7')),
    '47.331786498197533072717142465874365926617780917695788934253636',
  ],
])('%s is enclosed to 60 decimals', (_, compute, digits) => {
  const { low, high } = compute();
  expect([
    isBelow(parseDecimal(digits).low, low),
    isBelow(low, high),
    isBelow(high, parseDecimal(`${digits}999`).low),
  ]).toEqual([true, true, true]);
});

test('rounding decides no guard and no transition', async () => {
  const rows = await rowsOf(`const double p = 0.9999999; module m x : [0..3] init 3;
    [sum] 0.1*x = 0.3 & floor(log(1000*x/3, 10)) = 3 & pow(x/27, 0.5) = 1/3 -> 1-p:true + p:(x'=2);
    [none] x=3 -> 1-0.1*x-0.7:(x'=0) + 1:(x'=2);
    [tiny] x=3 & 1e16+x > 1e16+2 -> (1+1e-30*x)-1:(x'=1) + 1-3e-30:(x'=2);
    endmodule`);
  expect(rows['x=3']).toEqual({
    sum: { 'x=3': 1e-7, 'x=2': 0.9999999 },
    none: { 'x=2': 1 },
    tiny: { 'x=1': 3e-30, 'x=2': 1 },
  });
});

test('what no precision can decide is refused', async () => {
  const source = 'module m x : [2..3]; [] pow(x, 0.5)*pow(x, 0.5) = 2 -> true; endmodule';
  expect(await refusalOf(read(source))).toMatch(/column 49, in state x=2: .*too close to tell apart/);
});

/** A random expression over x and y, as text and as a function on exact fractions. */
function expression(random, depth, whole) {
  if (depth === 0) {
    const [n, scale] = [
      between(random, -9, 9) * pick(random, [1, 1, 2 ** 27, 10 ** 14]),
      whole ? 0 : between(random, 0, 2),
    ];
    const constant = { text: scale ? `(${n}e-${scale})` : `(${n})`, at: () => ratio(n, 10 ** scale) };
    return pick(random, [
      constant,
      { text: 'x', at: ({ x }) => ratio(x) },
      { text: 'y', at: ({ y }) => ratio(y) },
    ]);
  }
  const [a, b] = [0, 1].map(() => expression(random, depth - 1, whole));
  const [c, d] = [expression(random, depth - 1, random() < 0.5), expression(random, 0, true)];
  const both = (text, f) => ({ text, at: (state) => f(a.at(state), b.at(state), c.at(state), d.at(state)) });
  const positive = (v) => v.mul(v).add(ONE);
  const divisor = `(${d.text}*${d.text}+1)`;
  return pick(random, [
    both(`(${a.text}+${b.text})`, (p, q) => p.add(q)),
    both(`(${a.text}-${b.text})`, (p, q) => p.sub(q)),
    both(`(${a.text}*${b.text})`, (p, q) => p.mul(q)),
    both(`min(${a.text},${b.text})`, (p, q) => (compare(p, q) < 0 ? p : q)),
    both(`max(${a.text},${b.text})`, (p, q) => (compare(p, q) < 0 ? q : p)),
    both(`(${c.text}<=${d.text}?${a.text}:${b.text})`, (p, q, r, s) => (compare(r, s) <= 0 ? p : q)),
    both(`(${c.text}=${d.text}?${a.text}:${b.text})`, (p, q, r, s) => (compare(r, s) ? q : p)),
    both(`floor(${c.text}/7)`, (p, q, r) => floor(r.div(ratio(7)))),
    both(`ceil(${c.text}/${divisor})`, (p, q, r, s) => ZERO.sub(floor(ZERO.sub(r.div(positive(s)))))),
    whole
      ? both(`mod(${a.text},5)`, (p) => p.sub(floor(p.div(ratio(5))).mul(ratio(5))))
      : both(`(${a.text}/${divisor})`, (p, q, r, s) => p.div(positive(s))),
  ]);
}

test.each(seeds(25))('compiled expressions agree with exact arithmetic, seed %i', async (seed) => {
  const random = seeded(seed);
  const { text, at } = expression(random, 3, seed % 2 === 0);
  const { rewards, variables } = await read(
    `module m x : [-3..3]; y : [-2..2]; endmodule init true endinit rewards true : ${text}; endrewards`,
  );
  const wrong = [...rewards.keys()].filter(
    (i) => !isWithin(rewards[i], at({ x: variables.x[i], y: variables.y[i] }), 2 ** -53),
  );
  expect([rewards.length, wrong]).toEqual([35, []]);
});

test.each(seeds(10))(
  "a row's probabilities, duration and reward are within the model's error bounds, seed %i",
  async (seed) => {
    const random = seeded(seed);
    const fraction = () => [between(random, 1, 999), between(random, 1, 999)];
    // Each module moves its variable to one of a few values, so that many products meet in one target.
    const modules = Array.from({ length: 4 }, () =>
      Array.from({ length: 5 }, () => ({ rate: fraction(), to: between(random, 0, 1) })),
    );
    const [alone, gain, loss] = [fraction(), fraction(), fraction()];
    const text = ([n, d]) => `${n}/${d}`;
    const command = (outcomes, m) =>
      outcomes.map(({ rate, to }) => `${text(rate)}:(v${m}'=${to})`).join(' + ');
    const model =
      await read(`ctmc ${modules.map((outcomes, m) => `module m${m} v${m} : [0..1]; [s] true -> ${command(outcomes, m)}; endmodule`).join('\n')}
    module n [] true -> ${text(alone)}:true; endmodule
    rewards true : ${text(gain)}; [s] true : -${text(loss)}; endrewards`);
    const rateTo = (valueOf) =>
      modules.reduce(
        (product, outcomes, m) =>
          product.mul(sum(outcomes.filter(({ to }) => valueOf(m, to)).map(({ rate }) => ratio(...rate)))),
        ONE,
      );
    const shared = rateTo(() => true);
    const total = shared.add(ratio(...alone));
    const { rowOffsets, targets, probabilities, rowScales, variables, relativeError } = model;
    for (let t = 0; t < rowOffsets[1]; t++) {
      const rate = rateTo((m, to) => variables[`v${m}`][targets[t]] === to).add(
        targets[t] ? ZERO : ratio(...alone),
      );
      expect(isWithin(probabilities[t] * rowScales[0], rate.div(total), relativeError)).toBe(true);
    }
    expect(isWithin(model.durations[0], ONE.div(total), relativeError)).toBe(true);
    const reward = ratio(...gain)
      .sub(ratio(...loss).mul(shared))
      .div(total);
    expect(isWithin(model.rewards[0], reward, relativeError, model.rewardErrors[0])).toBe(true);
    expect(relativeError).toBeLessThan(1e-12);
  },
);

test('gains and losses that nearly cancel keep a bound on their difference', async () => {
  const model = await read(`dtmc module m [a] true -> true; [b] true -> true; endmodule
    rewards [a] true : 0.1; [b] true : -0.1 + 1e-19; endrewards`);
  expect(isWithin(model.rewards[0], ratio(5n, 10n ** 20n), model.relativeError)).toBe(false);
  expect(isWithin(model.rewards[0], ratio(5n, 10n ** 20n), model.relativeError, model.rewardErrors[0])).toBe(
    true,
  );
});
