import { solve } from 'wessels';
import { readModel } from 'wessels/formats';

/** The value 2, or the error, from each backend. */
export async function tryBackends(backends) {
  const file = new File(['state,action,next,probability,reward\na,stay,a,1,1\n'], 'model.csv');
  const model = await readModel(file, { discount: 0.5 });
  const outcomes = [];
  for (const backend of backends) {
    const solved = solve(model, { backend, method: 'value-iteration' });
    outcomes.push(await solved.then(({ values }) => values[0].toFixed(5), String));
  }
  return outcomes;
}
