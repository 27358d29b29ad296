// The module's entry: it runs one kernel on all parts. The caller works too, and takes any part that no other
// thread has claimed, so it never waits for a thread that is asleep or has not started.
import { advance, certify } from './exact';
import { factor, precondition } from './factor';
import { index, job } from './job';
import { claimPages } from './pages';
import { applyPolicy, pack, planSlots } from './policy';
import { findSelfLoops, relax, sweep, sweepContenders } from './sweep';
import { combine, dot, fold, range } from './vectors';

// The build defines SHARED: whether the memory is shared.

const EPOCH: usize = 64;
const UNFINISHED: usize = 128;
/** From here each part has a record of results and, after it, a flag that is set while the part is unclaimed. */
const PARTS: u32 = 1024;
const STRIDE: u32 = 128;
const CLAIM: u32 = 120;
/** About 0.1 ms: longer than the usual gap between operations, and waking takes about as long. */
const SPINS = 200000;

function runPart(part: u32): void {
  const j = job();
  const first = index(j.partStarts, part);
  const last = index(j.partStarts, part + 1);
  const record = PARTS + part * STRIDE;
  // The order of KERNELS in src/backends/cpu/module.ts.
  switch (j.kernel) {
    case 0:
      return certify(first, last, record);
    case 1:
      return advance(first, last, record);
    case 2:
      return sweep(first, last);
    case 3:
      return findSelfLoops(first, last);
    case 4:
      return relax(first, last);
    case 5:
      return planSlots(first, last);
    case 6:
      return pack(first, last);
    case 7:
      return applyPolicy(first, last);
    case 8:
      return factor(first, last);
    case 9:
      return precondition(first, last);
    case 10:
      return combine(first, last);
    case 11:
      return dot(first, last, record);
    case 12:
      return range(first, last, record);
    case 13:
      return sweepContenders(first, last);
    case 14:
      return claimPages(first, last);
    default:
      return fold(first, last);
  }
}

/** Each thread begins with its own part, which is then still in its cache. */
function claimParts(thread: u32): void {
  const count = job().partCount;
  for (let n: u32 = 0; n < count; n++) {
    const part = (thread + n) % count;
    if (atomic.xchg<i32>(PARTS + part * STRIDE + CLAIM, 0)) {
      runPart(part);
      if (atomic.sub<i32>(UNFINISHED, 1) === 1 && thread) atomic.notify(UNFINISHED);
    }
  }
}

export function run(
  kernel: u32,
  to: usize,
  a: usize,
  b: usize,
  c: usize,
  x: f64,
  y: f64,
  z: f64,
  w: f64,
  flags: u32,
): void {
  const j = job();
  j.kernel = kernel;
  j.to = to;
  j.a = a;
  j.b = b;
  j.c = c;
  j.x = x;
  j.y = y;
  j.z = z;
  j.w = w;
  j.flags = flags;
  if (!SHARED || j.partCount === 1) {
    for (let part: u32 = 0; part < j.partCount; part++) runPart(part);
    return;
  }
  atomic.store<i32>(UNFINISHED, j.partCount);
  for (let part: u32 = 0; part < j.partCount; part++) atomic.store<i32>(PARTS + part * STRIDE + CLAIM, 1);
  atomic.add<i32>(EPOCH, 1);
  atomic.notify(EPOCH);
  claimParts(0);
  // On a busy machine a thread may lose its core in mid-part, and sleeping gives it ours.
  for (let spin = 0, left: i32; (left = atomic.load<i32>(UNFINISHED)); spin++) {
    if (spin > SPINS && j.maySleep) atomic.wait<i32>(UNFINISHED, left, -1);
  }
}

/** The life of a worker thread. */
export function serve(thread: u32): void {
  while (SHARED) {
    const epoch = atomic.load<i32>(EPOCH);
    claimParts(thread);
    for (let spin = 0; spin < SPINS && atomic.load<i32>(EPOCH) === epoch; spin++);
    atomic.wait<i32>(EPOCH, epoch, -1);
  }
}
