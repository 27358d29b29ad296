/** A model's rows as nested lists: for each state its `[reward, [target, true probability], ...]`. */
export function rowsOf({ stateCount, stateOffsets, rowOffsets, targets, probabilities, rowScales, rewards }) {
  const range = (offsets, k) => Array.from({ length: offsets[k + 1] - offsets[k] }, (_, n) => offsets[k] + n);
  return Array.from({ length: stateCount }, (_, state) =>
    range(stateOffsets, state).map((row) => [
      rewards[row],
      ...range(rowOffsets, row).map((t) => [targets[t], probabilities[t] * rowScales[row]]),
    ]),
  );
}

/** The message of the InputError that `action` must throw. */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error.name === 'InputError') return error.message;
    throw error;
  }
  throw new Error('Expected an InputError, but nothing was thrown.');
}
