// Times graph analysis beside the whole solve, on undiscounted models.
// WESSELS_CORPUS adds the largest undiscounted models of the corpus.
import { createReadStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { prepare } from 'wessels';
import { readModel } from 'wessels/formats';
import { gridModel } from 'wessels/models';

const CROWDS = 'storm-explicit/crowds5_5/crowds5_5';
const LEADER = 'storm-explicit/leader4_8/leader4_8';
const CORPUS_CASES = [
  ['crowds', [`${CROWDS}.tra`, `${CROWDS}.lab`], { needsReward: false }, { reach: 'observe0Greater1' }],
  ['leader', [`${LEADER}.tra`, `${LEADER}.lab`, `${LEADER}.pick.trans.rew`], {}, { until: 'elected' }],
  ['sepsis', ['npz/icu-sepsis/dynamics.npz'], { transitions: 'tx_mat', reward: 'r_mat' }, {}],
];

const fileAt = (path) => ({ name: path, size: statSync(path).size, stream: () => createReadStream(path) });

async function measure(name, model, criterion, backend) {
  const started = performance.now();
  const prepared = await prepare(model, { ...criterion, backend });
  const graphSeconds = (performance.now() - started) / 1e3;
  try {
    const { status, sweeps, elapsedMs } = await prepared.solve();
    const seconds = graphSeconds + elapsedMs / 1e3;
    const graphShare = graphSeconds / seconds;
    return { name, transitions: model.targets.length, status, sweeps, graphSeconds, seconds, graphShare };
  } finally {
    prepared.dispose();
  }
}

/**
 * One record for each model. Graph time is that of `prepare`: the searches, building the smaller model, and opening the
 * backend. `seconds` is the whole solve, graph time included.
 */
export async function measureCriteria({
  side = 512,
  backend = 'cpu',
  corpus = process.env.WESSELS_CORPUS,
} = {}) {
  const records = [await measure(`grid ${side}`, gridModel({ side, discount: 1 }), {}, backend)];
  for (const [name, paths, options, criterion] of corpus ? CORPUS_CASES : []) {
    const files = paths.map((path) => fileAt(join(corpus, path)));
    records.push(await measure(name, await readModel(files, options), criterion, backend));
  }
  return records;
}
