// Sends a model's arrays as they are, a chunk at a time, for shaders/load/pack.wgsl to lay out.
import type { StoredSystem } from '../../system.js';
import type { Args } from '../batch.js';
import type { Machine } from '../machine.js';
import { unscaledOf } from '../reward-scale.js';
import { HEADER_WORDS, isTeam, packedPairs, SEAT_BITS, sliceWords, streamsOf } from './layout.js';
import type { Block, Chunk } from './layout.js';
import { byKind, lanesText, sliceGroups } from './parts.js';

/** The first five words of each slice's header, as shaders/rows/stored.wgsl reads them. */
function headersOf({ slices }: Block): Uint32Array {
  const headers = new Uint32Array(HEADER_WORDS * slices.length);
  let [base, slot] = [headers.length, 0];
  let packedBase = slices.filter((slice) => !isTeam(slice)).length;
  for (const slice of slices) {
    const shape = slice.states | (slice.rowShift << 7) | (slice.termShift << 10) | (slice.turns << 13);
    headers.set([base / 2, slot, slice.steps, shape, packedBase], HEADER_WORDS * slice.index);
    base += sliceWords(slice);
    slot += slice.steps * streamsOf(slice);
    packedBase += packedPairs(slice);
  }
  return headers;
}

/** The headers of a chunk's slices, those of one lane a state first, and then each slice's states. */
function planOf({ first, slices, seats }: Chunk, headers: Uint32Array): Uint32Array {
  const plan = new Uint32Array(HEADER_WORDS * slices.length + seats.length);
  const lists = new Uint32Array(slices.length);
  // Where the next header of each kind goes.
  const places = [0, HEADER_WORDS * slices.filter((slice) => !isTeam(slice)).length];
  let list = HEADER_WORDS * slices.length;
  slices.forEach((slice, place) => {
    const kind = Number(isTeam(slice));
    for (let n = 0; n < HEADER_WORDS - 1; n++) plan[places[kind]++] = headers[HEADER_WORDS * slice.index + n];
    plan[places[kind]++] = lists[place] = list;
    list += slice.states;
  });
  for (let i = 0; i < seats.length; i++)
    plan[lists[seats[i] >>> SEAT_BITS] + (seats[i] % 2 ** SEAT_BITS)] = first + i;
  return plan;
}

/** Each array's part for a chunk, with the index at which that part begins. */
function sectionsOf(system: StoredSystem, { first, end }: Chunk) {
  const [firstRow, endRow] = [system.stateOffsets[first], system.stateOffsets[end]];
  const [from, to] = [system.rowOffsets[firstRow], system.rowOffsets[endRow]];
  const { rowScales, rewards } = unscaledOf(system);
  const section = (
    name: string,
    array: Uint32Array | Float64Array | undefined,
    start: number,
    stop: number,
  ) => (array && stop > start ? [{ name, start, part: array.subarray(start, stop) }] : []);
  return [
    ...section('stateOffsets', system.stateOffsets, first, end + 1),
    ...section('rowOffsets', system.rowOffsets, firstRow, endRow + 1),
    ...section('targets', system.targets, from, to),
    ...section('probabilities', system.probabilities, from, to),
    ...section('rowScales', rowScales, firstRow, endRow),
    ...section('rewards', rewards, firstRow, endRow),
    ...section('rewardErrors', system.rewardErrors, firstRow, endRow),
  ];
}

/** The arguments of the kernel that are the same for all chunks. */
function scalingOf(system: StoredSystem): Args {
  const { discount, sign } = unscaledOf(system);
  const [discountLow, discountHigh, relativeErrorLow, relativeErrorHigh] = new Uint32Array(
    Float64Array.of(discount, system.relativeError).buffer,
  );
  const hasRewardErrors = Number(system.rewardErrors !== undefined);
  return {
    hasRewardErrors,
    flip: sign < 0 ? 2 ** 31 : 0,
    discountLow,
    discountHigh,
    relativeErrorLow,
    relativeErrorHigh,
  };
}

/** Queues the upload and the packing of a block, through `raw`. */
export function uploadBlock(
  system: StoredSystem,
  layout: Block,
  machine: Machine,
  bindings: Record<'raw' | 'block', GPUBuffer>,
): void {
  const headers = headersOf(layout);
  const scaling = scalingOf(system);
  for (const chunk of layout.chunks) {
    const sections = [{ name: 'plan', start: 0, part: planOf(chunk, headers) }, ...sectionsOf(system, chunk)];
    const [origins, ends]: Record<string, number>[] = [{}, {}];
    let words = 0;
    const places = sections.map(({ name, start, part }, index) => {
      const place = words;
      origins[name] = place - (start * part.BYTES_PER_ELEMENT) / 4;
      ends[`end${index}`] = words += part.byteLength / 4;
      return place;
    });
    machine.once({ kernel: 'seal', bindings, args: ends });
    sections.forEach(({ part }, index) => machine.queue.write(bindings.raw, 4 * places[index], part));
    machine.once({ kernel: 'seal', bindings, args: { ...ends, checks: 1 } });

    let headersBefore = 0;
    for (const slices of byKind(chunk.slices)) {
      const args = {
        ...origins,
        headers: HEADER_WORDS * (headersBefore - slices[0].index),
        ...scaling,
        mostSteps: slices.reduce((most, slice) => Math.max(most, slice.steps), 0),
      };
      machine.overRows({ kernel: 'pack', args }, [
        { text: lanesText(slices[0]), bindings, groups: sliceGroups(slices) },
      ]);
      headersBefore += slices.length;
    }
  }
}
