// A semi-Markov model from a list of transitions: steps take different times, and money is discounted by the day.
import { modelFromTransitions, solve } from 'wessels';

const model = modelFromTransitions({
  transitions: [
    { state: 'good', action: 'run', next: 'worn', probability: 1, duration: 30 },
    { state: 'worn', action: 'run', next: 'worn', probability: 0.5, duration: 10 },
    { state: 'worn', action: 'run', next: 'broken', probability: 0.5, duration: 5 },
    { state: 'worn', action: 'service', next: 'good', probability: 1, duration: 1 },
    { state: 'broken', action: 'repair', next: 'good', probability: 1, duration: 14 },
  ],
  rewards: [
    { state: 'good', action: 'run', reward: 300 },
    { state: 'worn', action: 'run', reward: 60 },
    { state: 'worn', action: 'service', reward: -40 },
    { state: 'broken', action: 'repair', reward: -200 },
  ],
  discountRate: 0.01,
});

const result = await solve(model, { tolerance: 1e-6 });
for (const state of model.states) {
  const { action, value } = result.at(state);
  console.log(`${state}: ${action}, worth ${value.toFixed(2)}`);
}
