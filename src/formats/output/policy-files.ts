// A policy as a table, as JSON or as NumPy arrays.
import { show } from '../../check.js';
import type { AnyModel } from '../../model/model.js';
import { nameOfValue } from '../../presentation/findings.js';
import { escaped } from '../csv/cells.js';
import { DELIMITERS, eachRecord, firstRecords } from '../csv/records.js';
import { placeAt } from '../io/lines.js';
import { hasMagic, refusal, type Source } from '../io/source.js';
import { headText, textPieces } from '../io/text.js';
import { openArray } from '../numpy/npy.js';
import { PolicyEntries } from './policy-entries.js';

const STATE_HEADER = /^(id_?)?(state|s)(_?id)?$/i;
const ACTION_HEADER = /^((id_?)?action(_?id)?|a|policy|decision)$/i;

/** Whether to read a file's policies for each stage, of which it has so many. Without a horizon the first serves. */
function usesStages(source: Source, found: number, horizon?: number): boolean {
  if (!found || horizon === undefined) return false;
  if (found === horizon) return true;
  throw refusal(source.name, `it has a policy for each of ${found} stages, but the horizon is ${horizon}`);
}

function checkLength(source: Source, found: number, { stateCount }: AnyModel): void {
  if (found !== stateCount) throw refusal(source.name, `it has ${found} actions for ${stateCount} states`);
}

/** Where the states and the actions stand. Without a column of states, the actions are in the states' order. */
function findColumns(source: Source, model: AnyModel) {
  const head = headText(source);
  const tables = DELIMITERS.map((delimiter) => ({ delimiter, records: firstRecords(head, delimiter) }));
  const { findState } = new PolicyEntries(model, 0);
  for (const { delimiter, records } of tables) {
    for (const { cells, line } of records) {
      const names = cells.map((cell) => cell.trim());
      const [state, action] = [STATE_HEADER, ACTION_HEADER].map((name) =>
        names.findIndex((cell) => name.test(cell)),
      );
      // A state may well be called s, and its action a.
      const isData = names[0]?.length === 1 && findState(cells[0]) !== undefined;
      if (state >= 0 && action >= 0 && !isData)
        return { delimiter, firstLine: line + 1, state, action, names };
      if (findState(cells[0]) !== undefined) break;
    }
  }
  for (const { delimiter, records } of tables) {
    const first = records.findIndex(({ cells }) => cells.length > 1 && findState(cells[0]) !== undefined);
    if (first < 0) continue;
    const { cells, line } = records[first];
    if (cells.slice(2).some((cell) => cell.trim())) {
      throw refusal(
        placeAt(source.name, line),
        'expected two columns, or a header that names state and action',
      );
    }
    // One line may be a header. Any others are states that the model lacks, and must be refused.
    return { delimiter, firstLine: records[Math.min(first, 1)].line, state: 0, action: 1, names: [] };
  }
  const [{ delimiter, records }] = tables;
  const paired = tables.slice(0, -1).find((table) => table.records.at(-1)?.cells.length === 2);
  if (paired) return { ...paired, firstLine: paired.records.at(-1)!.line, state: 0, action: 1, names: [] };
  const hasHeader = records[0]?.cells[0].length > 1 && ACTION_HEADER.test(records[0].cells[0].trim());
  return { delimiter, firstLine: hasHeader ? records[0].line + 1 : 1, state: -1, action: 0, names: [] };
}

async function readTable(source: Source, model: AnyModel, horizon?: number): Promise<Int32Array[]> {
  const layout = findColumns(source, model);
  const staged = layout.names.flatMap((name, column) => (/^action_\d+$/.test(name) ? [column] : []));
  const columns = usesStages(source, staged.length, horizon) ? staged : [layout.action];
  const entries = new PolicyEntries(model, columns.length);
  let count = 0;
  await eachRecord(source, layout, [], (record) => {
    const place = placeAt(source.name, record.line);
    const cell = (column: number) => (column < record.length ? record.cell(column) : '');
    const state = layout.state < 0 ? count++ : entries.stateIn(cell(layout.state), place);
    if (state >= model.stateCount) throw refusal(place, `the model has only ${model.stateCount} states`);
    columns.forEach((column, stage) => entries.setByName(stage, state, cell(column), place));
  });
  if (layout.state < 0) checkLength(source, count, model);
  return entries.finish(source.name);
}

/** A result, a list of actions in the states' order, or an object from states to actions. */
async function readJson(source: Source, model: AnyModel, horizon?: number): Promise<Int32Array[]> {
  let text = '';
  for await (const piece of textPieces(source, [])) text += piece;
  let data;
  try {
    data = JSON.parse(text);
  } catch (cause) {
    throw refusal(source.name, `it is not valid JSON (${(cause as Error).message})`, cause);
  }
  if (Array.isArray(data)) data = { policy: data };
  else if (!Array.isArray(data.policy)) data = { states: Object.keys(data), policy: Object.values(data) };
  const lists: unknown[][] = usesStages(source, data.stagePolicies?.length, horizon)
    ? data.stagePolicies
    : [data.policy];
  const entries = new PolicyEntries(model, lists.length);
  const cell = (name: unknown) => (name === null ? '' : escaped(String(nameOfValue(name))));
  lists.forEach((actions, stage) => {
    if (!Array.isArray(actions))
      throw refusal(source.name, `expected a list of actions, found ${show(actions)}`);
    if (!data.states) checkLength(source, actions.length, model);
    actions.forEach((action, n) => {
      const state = data.states ? entries.stateIn(cell(data.states[n]), source.name) : n;
      entries.setByName(stage, state, cell(action), source.name);
    });
  });
  return entries.finish(source.name);
}

/** These hold each action's index within its state, and not its name. */
async function readArrays(source: Source, model: AnyModel, horizon?: number): Promise<Int32Array[]> {
  const members = hasMagic(source.head, 'PK')
    ? await (await import('../io/zip.js')).zipMembers(source)
    : [{ name: 'policy.npy', chunks: source.chunks }];
  const open = (name: string) => {
    const member = members.find((own) => own.name === `${name}.npy`);
    return member && openArray(name, source.name, member.chunks);
  };
  const staged = await open('stagePolicies');
  const isStaged = usesStages(source, staged?.shape[0] ?? 0, horizon);
  const array = isStaged ? staged : await open('policy');
  if (!array) throw refusal(source.name, 'it has no array called policy');
  if (array.shape.length !== (isStaged ? 2 : 1)) {
    throw refusal(
      source.name,
      `expected one action for each state, found the shape (${array.shape.join(', ')})`,
    );
  }
  checkLength(source, array.shape.at(-1)!, model);
  const { stateCount } = model;
  const entries = new PolicyEntries(model, isStaged ? horizon! : 1);
  (await array.numbers()).forEach((choice, n) =>
    entries.set(Math.floor(n / stateCount), n % stateCount, choice, source.name),
  );
  return entries.finish(source.name);
}

export function readStages(source: Source, model: AnyModel, horizon?: number): Promise<Int32Array[]> {
  if (hasMagic(source.head, 'PK\x03\x04') || hasMagic(source.head, '\x93NUMPY'))
    return readArrays(source, model, horizon);
  // A table may begin with a state such as [0,1], so the name decides for a list.
  const isJson = /\.json(\.gz|\.xz)?$/i.test(source.name) ? /^\s*[[{]/ : /^\s*\{\s*"status"/;
  return (isJson.test(headText(source)) ? readJson : readTable)(source, model, horizon);
}
