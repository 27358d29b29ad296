// Gauss-Seidel only where values still move, best values first: like Dijkstra's algorithm, it carries a better policy
// outward from the good states in one go. States are taken in segments, and each part keeps a heap of those that are due.
import { baseOf, keptRecord } from './chunks';
import { get, index, job, set, setIndex } from './job';
import { endOf, HEADER, offsetAt, PAIR } from './records';
import { relaxRun } from './sweep';

/** The states of a segment. src/backends/cpu/settle.ts has the same number. */
const SEGMENT: u32 = 16;
/** A segment that is still moving after this many visits holds a slow loop, which is for a Krylov method. */
const MOST_VISITS: u32 = 64;
const ABSENT = u32.MAX_VALUE;

/** A part's share. The operation's c points at one for each part. */
@unmanaged
class Area {
  segments: usize;
  heap: usize;
  links: usize;
  linksEnd: usize;
  size: u32;
}

@unmanaged
class Segment {
  /** The best value among the moves that made it due. */
  key: f64;
  place: u32;
  visits: u32;
  firstLink: usize;
  unused: u32;
}

/** `reader` is a segment with a row that leads to the states of `mask` in this one. */
@unmanaged
class Link {
  reader: usize;
  mask: u32;
  next: usize;
}

function areaOf(part: u32): Area {
  return changetype<Area>(job().c + part * offsetof<Area>());
}

function segmentOf(area: Area, n: u32): Segment {
  return changetype<Segment>(area.segments + n * offsetof<Segment>());
}

/** Finds each segment's readers. The record is 1 if they are too many, as where the states' order has no locality. */
export function linkSegments(part: u32, first: u32, last: u32, record: usize): void {
  const area = areaOf(part);
  const stateOffsets = job().stateOffsets;
  for (let n: u32 = 0; n * SEGMENT < last - first; n++) segmentOf(area, n).firstLink = 0;
  let next = area.links;
  set(record, 0, 1);
  for (let state = first; state < last; state++) {
    const reader = changetype<usize>(segmentOf(area, (state - first) / SEGMENT));
    for (let row = index(stateOffsets, state); row < index(stateOffsets, state + 1); row++) {
      const base = baseOf(row) as u32;
      for (let pair = keptRecord(row) + HEADER, end = endOf(keptRecord(row)); pair < end; pair += PAIR) {
        for (let lane: u32 = 0; lane < 2; lane++) {
          const target = ((base + offsetAt(pair, lane)) >> 3) - first;
          if (target >= last - first) continue;
          const segment = segmentOf(area, target / SEGMENT);
          let link = changetype<Link>(segment.firstLink);
          if (!segment.firstLink || link.reader !== reader) {
            if (next === area.linksEnd) return;
            link = changetype<Link>(next);
            link.reader = reader;
            link.mask = 0;
            link.next = segment.firstLink;
            segment.firstLink = next;
            next += offsetof<Link>();
          }
          link.mask |= 1 << (target % SEGMENT);
        }
      }
    }
  }
  set(record, 0, 0);
}

function at(area: Area, place: u32): Segment {
  return changetype<Segment>(index(area.heap, place));
}

function put(area: Area, place: u32, segment: Segment): void {
  setIndex(area.heap, place, changetype<u32>(segment));
  segment.place = place;
}

function makeDue(area: Area, segment: Segment, key: f64): void {
  let place = segment.place;
  if (segment.visits >= MOST_VISITS || (place !== ABSENT && key <= segment.key)) return;
  if (place === ABSENT) place = area.size++;
  segment.key = key;
  for (; place > 0 && at(area, (place - 1) >> 1).key < key; place = (place - 1) >> 1)
    put(area, place, at(area, (place - 1) >> 1));
  put(area, place, segment);
}

function takeBest(area: Area): Segment {
  const best = at(area, 0);
  const size = --area.size;
  const moved = at(area, size);
  let place: u32 = 0;
  for (let child: u32 = 1; child < size; child = 2 * place + 1) {
    child += child + 1 < size && at(area, child + 1).key > at(area, child).key ? 1 : 0;
    if (!(at(area, child).key > moved.key)) break;
    put(area, place, at(area, child));
    place = child;
  }
  put(area, place, moved);
  best.place = ABSENT;
  return best;
}

/** Makes the readers due of those states, from `start` on, whose value in `to` is further than y from `before`. */
function passOn(area: Area, segment: Segment, start: u32, count: u32, before: usize): void {
  const j = job();
  let moved: u32 = 0;
  let key = -Infinity;
  for (let n: u32 = 0; n < count; n++) {
    const value = get(j.to, start + n);
    if (!(abs(value - get(before, n)) > j.y)) continue;
    moved |= 1 << n;
    const whole = value + j.x * get(j.b, start + n);
    if (whole > key) key = whole;
  }
  for (let next = moved ? segment.firstLink : 0; next; next = changetype<Link>(next).next) {
    const link = changetype<Link>(next);
    if (link.mask & moved) makeDue(area, changetype<Segment>(link.reader), key);
  }
}

/**
 * a: one sweep from `to`, which then takes a's place. b: the exact values, x: the scale of the search, y: the least
 * move that counts.
 */
export function beginSettling(part: u32, first: u32, last: u32, scratch: usize): void {
  const j = job();
  const area = areaOf(part);
  area.size = 0;
  for (let n: u32 = 0; n * SEGMENT < last - first; n++) {
    segmentOf(area, n).place = ABSENT;
    segmentOf(area, n).visits = 0;
  }
  for (let start = first; start < last; start += SEGMENT) {
    const count = min(SEGMENT, last - start);
    for (let n: u32 = 0; n < count; n++) {
      set(scratch, n, get(j.to, start + n));
      set(j.to, start + n, get(j.a, start + n));
    }
    passOn(area, segmentOf(area, (start - first) / SEGMENT), start, count, scratch);
  }
}

/** Goes on for at most z sweeps' worth. The record has the states visited, and the segments still due. */
export function settle(part: u32, first: u32, last: u32, record: usize, scratch: usize): void {
  const j = job();
  const area = areaOf(part);
  const budget = j.z * (last - first) - SEGMENT;
  let visited: f64 = 0;
  while (area.size && visited <= budget) {
    const segment = takeBest(area);
    const start =
      first + (((changetype<usize>(segment) - area.segments) / offsetof<Segment>()) as u32) * SEGMENT;
    const count = min(SEGMENT, last - start);
    for (let n: u32 = 0; n < count; n++) set(scratch, n, get(j.to, start + n));
    const isBackward = (++segment.visits & 1) === 1;
    relaxRun(isBackward ? start + count - 1 : start, count, isBackward ? u32.MAX_VALUE : 1, first, last);
    passOn(area, segment, start, count, scratch);
    visited += count;
  }
  set(record, 0, visited);
  set(record, 1, area.size);
}
