// The usual files of a result, written by rank 0 from pieces that it fetches in order.
import { writeTable } from '../formats/output/result.js';
import { tabulate, type Column, type Piece } from '../formats/output/table.js';
import type { Name } from '../model/model.js';
import { actionName, stateName, type Described } from '../presentation/findings.js';
import { ownPart, type Block } from './blocks/block.js';
import { spanOf, type Span, type Starts } from './blocks/partition.js';
import type { BlockResult } from './solve.js';
import { lead } from './world/errands.js';
import type { World } from './world/world.js';

/** The formats that can be written piece by piece. */
export const TABLE_FORMATS = ['csv', 'json', 'npz'] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** The entries of a piece: long beside a message's latency, and small beside a block. */
const PIECE_LENGTH = 2 ** 16;

/** Each rank's states in pieces, counted from its own first state. */
export function* piecesOf(starts: Starts, length = PIECE_LENGTH): Generator<Span & { rank: number }> {
  for (let rank = 0; rank + 1 < starts.length; rank++) {
    const { first, last } = spanOf(starts, rank);
    for (let at = 0; at < last - first; at += length)
      yield { rank, first: at, last: Math.min(at + length, last - first) };
  }
}

/** What a rank knows of the names in its block. */
export type Names = Pick<Described, 'stateCount' | 'states' | 'actions' | 'stateOffsets'>;

export function namesOf(block: Block): Names {
  const { first, last, held, model, numbers } = block;
  if (!model) return { stateCount: 0 };
  const named = () => Array.prototype.slice.call(model.states, first - held.first, last - held.first);
  const states = model.states === numbers ? ownPart(block, numbers) : named();
  return {
    stateCount: last - first,
    states,
    actions: model.actions,
    stateOffsets: ownPart(block, model.stateOffsets, 1),
  };
}

interface Parcel extends Partial<Pick<Piece, 'values' | 'lower' | 'upper' | 'policy' | 'stagePolicies'>> {
  states?: ArrayLike<Name>;
  /** The names of the choices of each policy that is in the parcel, where they are not the indices. */
  actions?: Map<Int32Array, (Name | null)[]>;
}

function pack(names: Names, result: BlockResult, { first, last }: Span, columns: Column[]): Parcel {
  const parcel: Parcel = {};
  for (const column of columns) {
    if (column === 'states') {
      const { states } = names;
      parcel.states =
        states instanceof Float64Array
          ? states.subarray(first, last)
          : Array.from({ length: last - first }, (_, n) => stateName(names, first + n));
    } else if (column === 'stagePolicies')
      parcel[column] = result[column]?.map((policy) => policy.subarray(first, last));
    else if (column === 'policy') parcel[column] = result[column].subarray(first, last);
    else if (column !== 'relativeValues') parcel[column] = result[column].subarray(first, last);
  }
  if (!names.actions) return parcel;
  const policies = [parcel.policy ?? [], parcel.stagePolicies ?? []].flat();
  const named = (policy: Int32Array) =>
    Array.from(policy, (choice, n) => actionName(names, first + n, choice));
  return { ...parcel, actions: new Map(policies.map((policy) => [policy, named(policy)])) };
}

function unpack({ states, actions, ...columns }: Parcel, stateCount: number): Piece {
  return {
    ...(columns as Piece),
    stateCount,
    stateName: (state) => states![state],
    actionName: (policy, state) =>
      policy[state] < 0 ? null : (actions?.get(policy)![state] ?? policy[state]),
  };
}

/** Gives rank 0 the bytes of the whole result, as `writeResult` would, while the others serve their parts. */
export async function streamResult(
  world: World,
  { starts, names }: { starts: Starts; names: Names },
  result: BlockResult,
  format: TableFormat,
  consume: (bytes: ReadableStream<Uint8Array>) => unknown,
): Promise<void> {
  const { first: _first, last: _last, ...findings } = result;
  const answer = ({ span, columns }: { span: Span; columns: Column[] }) => pack(names, result, span, columns);
  await lead(world, answer, async (ask) => {
    const table = tabulate(names, findings);
    function* pieces(columns: Column[]): Generator<Piece> {
      const stages = columns.includes('stagePolicies') ? (table.stageCount ?? 1) : 1;
      for (const { rank, ...span } of piecesOf(starts, Math.ceil(PIECE_LENGTH / stages)))
        yield unpack(ask(rank, { span, columns }), span.last - span.first);
    }
    await consume(writeTable({ ...table, stateCount: starts[world.size], pieces }, format));
  });
}
