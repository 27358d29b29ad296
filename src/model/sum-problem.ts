/** How a message names the settings: as a program gives them, or as the command does. */
export interface Spelling {
  normalize: string;
  fading: string;
  /** What forbids an action whose probabilities are all 0, and what lets it end the process. */
  forbid: string;
  end: string;
}

export const AS_OPTIONS: Spelling = {
  normalize: 'normalize: true',
  fading: 'fading: true',
  forbid: 'it a reward of -Infinity (Infinity when minimising)',
  end: 'fading: true',
};

/** Twenty numbers rounded to two decimals, or a tail cut at its 95th percentile, miss 1 by about this much. */
const NEAR = 0.05;

function readings(sum: number, { normalize, fading, forbid, end }: Spelling): string {
  if (sum === 0) return `If the action is not available, give ${forbid}. If it ends the process, give ${end}`;
  if (Math.abs(sum - 100) <= 100 * NEAR) return `If they are percentages, give ${normalize}`;
  if (sum > 1 + NEAR) {
    return `A transition may be repeated, or belong to another action. If the numbers are counts or weights, give ${normalize}; rates must be turned into probabilities first`;
  }
  if (sum > 1) return `If they were rounded, give ${normalize}`;
  const ending = `Give ${fading} only if the process really ends with the missing probability`;
  return sum >= 1 - NEAR
    ? `If they were rounded or a tail was cut off, add what is missing or give ${normalize}. ${ending}`
    : `A transition may be missing. If the numbers are weights, give ${normalize}. ${ending}`;
}

/** What is wrong with a row that neither fades nor is normalised, with each thing that it can mean. */
export function sumProblem(sum: number, spelling = AS_OPTIONS): string {
  const problem = `the probabilities sum to ${sum}, not to 1`;
  return Number.isFinite(sum) ? `${problem}. ${readings(sum, spelling)}` : problem;
}
