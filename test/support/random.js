/** A repeatable stream of numbers in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
export function seeded(seed) {
  const mix = (x) => {
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (x ^ (x >>> 16)) >>> 0;
  };
  let counter = mix(seed + 1);
  return () => mix((counter = (counter + 0x9e3779b9) | 0)) / 2 ** 32;
}

/** A whole number from `low` to `high`, both included. */
export function between(random, low, high) {
  return low + Math.floor(random() * (high - low + 1));
}

/** One of the choices. */
export function pick(random, choices) {
  return choices[between(random, 0, choices.length - 1)];
}
