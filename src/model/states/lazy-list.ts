const SHOWN = 100;

/** A read-only array whose entries are made when asked for, so that a million names cost nothing until then. */
export function lazyList<T>(length: number, entry: (index: number) => T): readonly T[] {
  const indexOf = (key: string | symbol) => {
    const index = typeof key === 'string' && key !== '' ? Number(key) : NaN;
    return Number.isInteger(index) && index >= 0 && index < length ? index : -1;
  };
  function* entries(): Generator<T> {
    for (let index = 0; index < length; index++) yield entry(index);
  }
  // Node's console looks past a proxy, and would show an empty array.
  const shown = {
    value: () => Array.from({ length: Math.min(length, SHOWN + 1) }, (_, i) => (i < SHOWN ? entry(i) : '…')),
  };
  return new Proxy<T[]>(Object.defineProperty([], Symbol.for('nodejs.util.inspect.custom'), shown), {
    get(target, key) {
      const index = indexOf(key);
      if (index >= 0) return entry(index);
      return key === 'length' ? length : key === Symbol.iterator ? entries : Reflect.get(target, key);
    },
    has: (target, key) => indexOf(key) >= 0 || key in target,
    set: () => false,
  });
}
