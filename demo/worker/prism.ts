import { InputError } from 'wessels';
import { boundCells } from '../../src/presentation/tables.js';
import { checkProperties, type PropertyResult } from '../../src/properties/index.js';
import type { Settings } from '../protocol.js';
import type { Problem } from './solved.js';

function cellsOf({ value, lower, upper, reason }: PropertyResult): string[] {
  if (value === null && reason) return [reason];
  const [proved, ...bounds] = boundCells(lower, upper);
  return [typeof value === 'number' ? proved : String(value ?? 'undecided'), ...bounds];
}

/** The properties of the model in the editor. The files' names tell the page which editor an error is in. */
export function prismProblem({ source = '', properties = '', given }: Settings): Problem {
  return async (run) => {
    if (!properties.trim())
      throw new InputError('Write a property under the model, such as Pmax=? [F "goal"].');
    const began = performance.now();
    const files = [new File([source], 'model.prism'), new File([properties], 'properties.props')];
    const report = await checkProperties(files, { ...run, constants: given, policies: true });
    const drawings = report.properties.map(
      ({ name, model, result }) => model && result && { model, findings: result, question: name },
    );
    const statuses = report.properties.flatMap(({ status }) => (status === 'unsupported' ? [] : status));
    if (!statuses.length) throw new InputError(report.properties[0].reason);
    const results = drawings.flatMap((drawing) => drawing?.findings ?? []);
    const answered = report.properties.filter(({ value }) => typeof value === 'number');
    return {
      work: {
        ...results.at(-1),
        status: statuses.find((status) => status !== 'converged') ?? 'converged',
        sweeps: results.reduce((sum, { sweeps }) => sum + sweeps, 0),
        elapsedMs: performance.now() - began,
        notices: report.notices,
        stateCount: report.stateCount,
        lower: answered.map(({ lower }) => lower),
        upper: answered.map(({ upper }) => upper),
      },
      drawings,
      properties: report.properties.map((property, n) => ({
        name: property.name,
        cells: cellsOf(property),
        canBeDrawn: drawings[n] !== undefined,
      })),
    };
  };
}
