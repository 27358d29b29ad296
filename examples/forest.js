// When to cut a forest: a model from dense matrices, its action values, and the price of a simpler rule.
import { actionValues, evaluatePolicy, modelFromDense, solve } from 'wessels';

const fire = 0.1;
const ages = ['young', 'grown', 'old'];
const model = modelFromDense({
  states: ages,
  actions: ['wait', 'cut'],
  // prettier-ignore
  probabilities: [
    [[fire, 1 - fire, 0], [fire, 0, 1 - fire], [fire, 0, 1 - fire]],
    [[1, 0, 0], [1, 0, 0], [1, 0, 0]],
  ],
  // prettier-ignore
  rewards: [[0, 0], [0, 1], [4, 2]],
  discount: 0.9,
});

const best = await solve(model, { tolerance: 1e-9 });
const { values: q } = actionValues(model, best);
const rule = await evaluatePolicy(model, (age) => (age === 'old' ? 'cut' : 'wait'), { tolerance: 1e-9 });

ages.forEach((age, state) => {
  const cutNow = q[model.stateOffsets[state] + 1];
  console.log(
    `${age}: ${best.policyAt(age)}, worth ${best.at(age).value.toFixed(3)}; ` +
      `cutting now ${cutNow.toFixed(3)}; always cutting when old ${rule.at(age).value.toFixed(3)}`,
  );
});
