// The kernels, in gpu.js's subset of JavaScript. They are text because a bundler would rewrite functions.
//
// Every texture holds a pair of f32 for each entry:
//   a vector             its number, and after a sweep the best action
//   the registers        each register's number
//   firstRows, firstTerms  where a state's rows and a row's terms begin, as a place in a table (see tables.ts)
//   rows                 the search reward, and the leak 1 − Σp̃
//   terms                the successor, and p̃

/** No search number comes near this. Sentinels and clamps stay finite, since shaders need not handle infinities. */
export const HUGE = 2 ** 80;
/** A self-loop that is surer than this is left in: its pivot is rounding. HUGE divided by it is still an f32. */
const LEAST_PIVOT = 2 ** -46;

export const CONSTANTS = { HUGE, LEAST_PIVOT };

const ROW_ARGUMENTS = 'firstRows, firstTerms, rows, terms, rowPage, termPage, from';

const STATE = `
  const state = this.thread.x;
  const firstRow = firstRows[state];
  const here = from[state];
  const own = here[0];`;

/**
 * The row of `action`. Its `change` is Σp̃·x_j − x_i, summed as Σp̃(x_j − x_i) − leak·x_i: that keeps the digits
 * which decide when x is a million times the reward. Its `pivot` is 1 minus its self-loop.
 */
const ROW = `
  const row = rows[firstRow[0]][firstRow[1] + action];
  const start = firstTerms[firstRow[0]][firstRow[1] + action];
  const end = firstTerms[firstRow[0]][firstRow[1] + action + 1];
  const termCount = (end[0] - start[0]) * termPage + (end[1] - start[1]);
  let change = 0;
  let pivot = row[1];
  for (let turn = 0; turn < termCount; turn++) {
    const term = terms[start[0]][start[1] + turn];
    const next = from[term[0]];
    change += term[1] * (next[0] - own);
    if (term[0] !== state) pivot += term[1];
  }
  change -= row[1] * own;
  if (pivot < this.constants.LEAST_PIVOT) pivot = 1;`;

/** The `operation` of the kernel `underPolicy`. */
export const POLICY_OPERATIONS = { step: 0, multiply: 1, precondition: 2 };

export const KERNELS = {
  blank: `function () {
    return [0, 0];
  }`,

  sweep: `function (${ROW_ARGUMENTS}, solvesLoops) {
    ${STATE}
    const nextRow = firstRows[state + 1];
    const actionCount = (nextRow[0] - firstRow[0]) * rowPage + (nextRow[1] - firstRow[1]);
    let best = 0;
    let bestAction = 0;
    for (let action = 0; action < actionCount; action++) {
      ${ROW}
      let gain = row[0] + change;
      if (solvesLoops > 0) gain = Math.max(-this.constants.HUGE, Math.min(gain, this.constants.HUGE)) / pivot;
      if (action === 0 || gain > best) {
        best = gain;
        bestAction = action;
      }
    }
    return [own + best, bestAction];
  }`,

  underPolicy: `function (${ROW_ARGUMENTS}, policy, operation) {
    ${STATE}
    const choice = policy[state];
    const action = choice[1];
    ${ROW}
    let result = own / pivot;
    if (operation === ${POLICY_OPERATIONS.step}) result = own + (row[0] + change);
    if (operation === ${POLICY_OPERATIONS.multiply}) result = -change;
    return [result, 0];
  }`,

  combine: `function (registers, a, aRegister, aConstant, b, bRegister, bConstant, c, cRegister, cConstant) {
    let sum = 0;
    ${['a', 'b', 'c']
      .map(
        (term) => `if (${term}Constant !== 0) {
          const ${term}Entry = ${term}[this.thread.x];
          const ${term}Scale = registers[${term}Register];
          sum += ${term}Entry[0] * (${term}Scale[0] * ${term}Constant);
        }`,
      )
      .join('\n')}
    return [sum, 0];
  }`,

  // A reduction takes two passes. In the first, each of `stride` threads takes every stride-th state.
  dotParts: `function (a, b, count, stride) {
    let sum = 0;
    for (let turn = 0; turn * stride + this.thread.x < count; turn++) {
      const left = a[turn * stride + this.thread.x];
      const right = b[turn * stride + this.thread.x];
      sum += left[0] * right[0];
    }
    return [sum, 0];
  }`,

  // min and max may drop a NaN, so what is not an ordinary number widens the range to HUGE.
  rangeParts: `function (a, b, count, stride, subtracts) {
    let most = -this.constants.HUGE;
    let least = this.constants.HUGE;
    for (let turn = 0; turn * stride + this.thread.x < count; turn++) {
      const left = a[turn * stride + this.thread.x];
      const right = b[turn * stride + this.thread.x];
      const x = left[0] - subtracts * right[0];
      const isOrdinary = Math.abs(x) < this.constants.HUGE;
      most = Math.max(most, isOrdinary ? x : this.constants.HUGE);
      least = Math.min(least, isOrdinary ? x : -this.constants.HUGE);
    }
    return [most, least];
  }`,

  // The second pass copies the registers, but for those that it sets.
  finish: `function (registers, parts, count, to, isRange) {
    const old = registers[this.thread.x];
    const place = this.thread.x - to;
    let result = old[0];
    if (place >= 0 && place <= isRange) {
      let sum = 0;
      let most = -this.constants.HUGE;
      let least = this.constants.HUGE;
      for (let turn = 0; turn < count; turn++) {
        const part = parts[turn];
        sum += part[0];
        most = Math.max(most, part[0]);
        least = Math.min(least, part[1]);
      }
      result = sum;
      if (isRange > 0) result = place > 0 ? least : most;
    }
    return [result, 0];
  }`,

  ratio: `function (registers, to, a, b, c, d) {
    const old = registers[this.thread.x];
    const aValue = registers[a];
    const bValue = registers[b];
    const cValue = registers[c];
    const dValue = registers[d];
    let result = old[0];
    if (this.thread.x === to) {
      result = 0;
      if (cValue[0] !== 0 && dValue[0] !== 0) {
        const quotient = (aValue[0] / cValue[0]) * (bValue[0] / dValue[0]);
        if (Math.abs(quotient) < this.constants.HUGE) result = quotient;
      }
    }
    return [result, 0];
  }`,
};
