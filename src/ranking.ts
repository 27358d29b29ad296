/** The indices of the few greatest positive numbers, the greatest first. Of equal ones, the earlier comes first. */
export function greatest(numbers: ArrayLike<number>, count: number): number[] {
  const best: number[] = [];
  for (let index = 0, least = 0; index < numbers.length; index++) {
    if (!(numbers[index] > least)) continue;
    best.splice(best.findLastIndex((other) => numbers[other] >= numbers[index]) + 1, 0, index);
    if (best.length > count) best.pop();
    if (best.length === count) least = numbers[best[count - 1]];
  }
  return best;
}
