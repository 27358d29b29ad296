// The module's entry: it runs one kernel on all parts, or on chunks as the host lends them. The caller works too, and
// takes whatever no other thread has claimed, so it never waits for a thread that is asleep or has not started.
import { enter, Slot } from './chunks';
import { index, job, set } from './job';
import { runKernel } from './kernels';

// The build defines SHARED: whether the memory is shared. src/backends/cpu/layout.ts has the same addresses.

const EPOCH: usize = 64;
const UNFINISHED: usize = 128;
/** From here each part has a record of results and, after it, a flag that is set while the part is unclaimed. */
const PARTS: u32 = 1024;
const STRIDE: u32 = 128;
const FIELDS: u32 = 12;
const CLAIM: u32 = 120;
const SLOTS: u32 = 9216;
const SLOT_STRIDE: u32 = 64;
/** So that a thread finds its next chunk ready, while the caller works on one itself. */
const SLOTS_A_PART: u32 = 2;
const SCRATCH: u32 = 20480;
const SCRATCH_STRIDE: u32 = 4096;
/** About 0.1 ms: longer than the usual gap between operations, and waking takes about as long. */
const SPINS = 200000;

// A slot's status.
const FREE = 0;
const READY = 1;
const TAKEN = 2;

function runPart(part: u32): void {
  const j = job();
  const first = max(j.low, index(j.partStarts, part));
  const last = max(first, min(j.high, index(j.partStarts, part + 1)));
  runKernel(part, first, last, PARTS + part * STRIDE, SCRATCH + part * SCRATCH_STRIDE);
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

function runSlot(address: usize, thread: u32): void {
  const slot = changetype<Slot>(address);
  enter(slot);
  runKernel(thread, slot.first, slot.last, PARTS + thread * STRIDE, SCRATCH + thread * SCRATCH_STRIDE);
}

/** Works on one lent chunk, and says whether there was one. */
function claimSlot(thread: u32): bool {
  for (let n: u32 = 0; n < SLOTS_A_PART * job().partCount; n++) {
    const slot = SLOTS + n * SLOT_STRIDE;
    if (atomic.load<i32>(slot) !== READY || atomic.cmpxchg<i32>(slot, READY, TAKEN) !== READY) continue;
    runSlot(slot, thread);
    atomic.store<i32>(slot, FREE);
    if (atomic.sub<i32>(UNFINISHED, 1) === 1 && thread) atomic.notify(UNFINISHED);
    return true;
  }
  return false;
}

function wake(): void {
  atomic.add<i32>(EPOCH, 1);
  atomic.notify(EPOCH);
}

/** On a busy machine a thread may lose its core in mid-part, and sleeping gives it ours. */
function awaitOthers(): void {
  for (let spin = 0, left: i32; (left = atomic.load<i32>(UNFINISHED)); spin++) {
    if (spin > SPINS && job().maySleep) atomic.wait<i32>(UNFINISHED, left, -1);
  }
}

/** Sets the operation, and clears the records of that many threads. */
export function begin(
  threads: u32,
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
  for (let thread: u32 = 0; thread < threads; thread++)
    for (let field: u32 = 0; field < FIELDS; field++) set(PARTS + thread * STRIDE, field, -Infinity);
}

/** Runs the operation on the first `count` parts, within the states from `low` to `high`. */
export function run(count: u32, low: u32, high: u32): void {
  job().low = low;
  job().high = high;
  if (!SHARED || count === 1) {
    for (let part: u32 = 0; part < count; part++) runPart(part);
    return;
  }
  atomic.store<i32>(UNFINISHED, count);
  for (let part: u32 = 0; part < count; part++) atomic.store<i32>(PARTS + part * STRIDE + CLAIM, 1);
  wake();
  claimParts(0);
  awaitOthers();
}

/** The number of a slot that the host may fill. There are more slots than other threads, so one is free or ready. */
export function freeSlot(): u32 {
  while (SHARED) {
    for (let n: u32 = 0; n < SLOTS_A_PART * job().partCount; n++)
      if (atomic.load<i32>(SLOTS + n * SLOT_STRIDE) === FREE) return n;
    claimSlot(0);
  }
  return 0;
}

/** Has the operation run on the chunk in that slot. */
export function lend(n: u32): void {
  if (!SHARED) return runSlot(SLOTS + n * SLOT_STRIDE, 0);
  atomic.add<i32>(UNFINISHED, 1);
  atomic.store<i32>(SLOTS + n * SLOT_STRIDE, READY);
  wake();
}

/** Returns when every lent chunk is done. */
export function drain(): void {
  if (!SHARED) return;
  while (claimSlot(0));
  awaitOthers();
}

/** The life of a worker thread. */
export function serve(thread: u32): void {
  while (SHARED) {
    const epoch = atomic.load<i32>(EPOCH);
    claimParts(thread);
    while (claimSlot(thread));
    for (let spin = 0; spin < SPINS && atomic.load<i32>(EPOCH) === epoch; spin++);
    atomic.wait<i32>(EPOCH, epoch, -1);
  }
}

// An exported function is not inlined away. Engines optimise a function when it has run for a while, and a small one soon.
export { keepAll } from './chunks';
export { chainGroups, fillCoarse, fillFinest, numberGroups, pairStates } from './coarsen';
export { advance, certify } from './exact';
export { factor, precondition } from './factor';
export { runKernel } from './kernels';
export { prolong, restrict, smoothBackward, smoothForward } from './levels';
export { applyPolicy, fixPolicy, keepPolicy } from './policy';
export { beginSettling, linkSegments, settle } from './settle';
export { relax, relaxRun, sweep } from './sweep';
export { sweepContenders, wantContenders } from './contenders';
export { combine, dot, fold, range } from './vectors';
