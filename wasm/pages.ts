import { index, job } from './job';

const PAGE: usize = 4096;

function touch(array: usize, size: u32, from: u32, end: u32): void {
  const start = array + ((from * size) as usize);
  for (let offset: usize = 0; offset < (((end - from) * size) as usize); offset += PAGE)
    store<u8>(start + offset, 0);
}

/** Makes the system hand out the pages for the transitions. That costs more than filling them, which one thread must do. */
export function claimPages(first: u32, last: u32): void {
  const j = job();
  const from = index(j.rowOffsets, index(j.stateOffsets, first));
  const end = index(j.rowOffsets, index(j.stateOffsets, last));
  touch(j.targets, 4, from, end);
  touch(j.probabilities, 8, from, end);
}
