import { keepAll, negateRewards } from './chunks';
import { chainGroups, fillCoarse, fillFinest, numberGroups, pairStates } from './coarsen';
import { markRows, sweepContenders, wantContenders } from './contenders';
import { advance, certify } from './exact';
import { factor, precondition } from './factor';
import { job } from './job';
import { prolong, restrict, smoothBackward, smoothForward } from './levels';
import { applyPolicy, fixPolicy, keepPolicy } from './policy';
import { beginSettling, linkSegments, settle } from './settle';
import { relax, sweep } from './sweep';
import { combine, dot, fold, range } from './vectors';

/** In the order of KERNELS in src/backends/cpu/module.ts. `record` takes the results; `scratch` is the part's own. */
export function runKernel(part: u32, first: u32, last: u32, record: usize, scratch: usize): void {
  switch (job().kernel) {
    case 0:
      return certify(first, last, record, scratch);
    case 1:
      return advance(first, last, record);
    case 2:
      return keepAll(first, last);
    case 3:
      return sweep(first, last);
    case 4:
      return wantContenders(first, last, record);
    case 5:
      return sweepContenders(first, last, scratch);
    case 6:
      return relax(first, last);
    case 7:
      return fixPolicy(first, last, record);
    case 8:
      return keepPolicy(first, last);
    case 9:
      return applyPolicy(first, last);
    case 10:
      return factor(part, scratch);
    case 11:
      return precondition(part, first, last);
    case 12:
      return combine(first, last);
    case 13:
      return dot(first, last, record);
    case 14:
      return range(first, last, record);
    case 15:
      return fold(first, last);
    case 16:
      return linkSegments(part, first, last, record);
    case 17:
      return beginSettling(part, first, last, scratch);
    case 18:
      return settle(part, first, last, record, scratch);
    case 19:
      return fillFinest(part, scratch);
    case 20:
      return chainGroups(part);
    case 21:
      return fillCoarse(part, record, scratch);
    case 22:
      return pairStates(part, record, scratch);
    case 23:
      return numberGroups(part);
    case 24:
      return smoothForward(part);
    case 25:
      return restrict(part);
    case 26:
      return prolong(part);
    case 27:
      return smoothBackward(part);
    case 28:
      return negateRewards(first, last);
    case 29:
      return markRows(first, last);
  }
}
