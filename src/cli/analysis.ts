// --policy, --occupancy, --action-values and the report.
import { show } from '../check.js';
import { InputError } from '../errors.js';
import { stateFinder } from '../formats/csv/state-values.js';
import { readPolicy } from '../formats/output/read-policy.js';
import { statesWhere } from '../model/expression.js';
import { solve, type FormulaModel, type Model, type SolveOptions } from '../node/index.js';
import { questionText } from '../presentation/words.js';
import { startOf } from '../solver/occupancy/options.js';
import { analyse, type Analysis } from '../solver/policy/analyse.js';
import { restrict } from '../solver/policy/restrict.js';
import type { Flags } from './flags.js';
import { openFile } from './inputs.js';
import { readNumbers } from './source.js';

/** Whether the flags ask for what only a stored model can give. */
export function needsRows({ policy, occupancy, actionValues }: Flags): boolean {
  return Boolean(policy || occupancy || actionValues);
}

async function givenPolicy(path: string, model: Model, { encoding, sizeLimit, horizon }: Flags) {
  return readPolicy(await openFile(path), model, { encoding, sizeLimit, horizon });
}

/** The state of that name; or, with equal chances, those that the expression holds in. */
function startAt(model: Model, text: string): Float64Array {
  const chances = new Float64Array(model.stateCount);
  const state = stateFinder(model)(text);
  if (state !== undefined) return chances.fill(1, state, state + 1);
  try {
    chances.set(statesWhere(model, text));
  } catch (cause) {
    const reason = (cause as Error).message;
    throw new InputError(`--from ${show(text)} is neither a state nor an expression. ${reason}`, { cause });
  }
  const count = chances.reduce((a, b) => a + b);
  if (!count) throw new InputError(`--from ${show(text)} holds in no state.`);
  return chances.map((member) => member / count);
}

async function startIn(model: Model, flags: Flags): Promise<Float64Array | undefined> {
  if (flags.distribution === undefined)
    return flags.from === undefined ? undefined : startAt(model, flags.from);
  const distribution = await readNumbers(flags.distribution, model, flags);
  try {
    startOf(model, { distribution });
  } catch (cause) {
    throw new InputError(`${flags.distribution}: ${(cause as Error).message}`, { cause });
  }
  return distribution;
}

/** Solves the model, or evaluates the given policy, and adds what the flags ask for. */
export async function answer(
  model: Model | FormulaModel,
  options: SolveOptions,
  flags: Flags,
): Promise<Analysis<unknown, unknown>> {
  if (model.kind === 'formula' || !needsRows(flags)) return solve(model, options);
  return analyse(model, options, {
    policy: flags.policy === undefined ? undefined : await givenPolicy(flags.policy, model, flags),
    distribution: await startIn(model, flags),
    occupancy: flags.occupancy,
    actionValues: flags.actionValues,
  });
}

/** What a report is headed with. */
export function captionOf(title: string, model: Model | FormulaModel, flags: Flags) {
  return { title, question: questionText(model, flags) };
}

/** The Markov chain of the policy that the flags name. */
export async function chainOf(model: Model, flags: Flags): Promise<Model> {
  return restrict(model, (await givenPolicy(flags.policy!, model, flags)) as Int32Array);
}
