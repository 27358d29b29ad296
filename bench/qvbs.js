// PRISM and JANI sources: all reference results of the benchmark set, and the speed of exploring.
import { familyOf, faultOf, filesOf, instances } from '../test/properties/qvbs.js';
import { peakBytes } from './process.js';

const SCRIPT = './qvbs.js';
const SYNTAXES = ['jani', 'prism'];
const secondsSince = (start) => (performance.now() - start) / 1000;

/** WESSELS_ONLY narrows a section to the instances whose file and constants match it. */
function chosen(list) {
  const pattern = new RegExp(process.env.WESSELS_ONLY ?? '');
  return list.filter(({ jani, constants }) => pattern.test(`${jani[0]} ${constants}`));
}

export async function checkFamily({ family, syntax, limitSeconds }) {
  const { checkProperties } = await import('wessels');
  const row = { family, syntax, results: 0, converged: 0, wrong: 0, 'most states': 0 };
  const start = performance.now();
  for (const instance of chosen(instances()).filter((one) => familyOf(one) === family && one[syntax])) {
    const { constants, values } = instance;
    const properties = Object.keys(values);
    const timeLimitMs = 1000 * limitSeconds * properties.length;
    const report = await checkProperties(filesOf(instance[syntax]), { constants, properties, timeLimitMs });
    row['most states'] = Math.max(row['most states'], report.stateCount);
    for (const answer of report.properties) {
      const fault = faultOf(answer, values[answer.name]);
      row.results++;
      if (!fault) row.converged++;
      else console.error(`${instance[syntax][0]} ${constants} ${answer.name}: ${fault}`);
      if (fault?.startsWith('wrong')) row.wrong++;
    }
  }
  const { user, system } = process.cpuUsage();
  console.error(`${family}, ${syntax}: ${row.converged} of ${row.results}`);
  return { ...row, seconds: secondsSince(start), 'CPU seconds': (user + system) / 1e6 };
}

export async function exploreOne({ files, constants }) {
  await import('wessels');
  const { readModel } = await import('wessels/formats');
  const start = performance.now();
  const row = { file: files[0].split('/').at(-1), constants };
  try {
    const model = await readModel(filesOf(files), { constants, needsReward: false });
    Object.assign(row, { states: model.stateCount, transitions: model.targets.length });
    row['million states/s'] = model.stateCount / secondsSince(start) / 1e6;
  } catch (error) {
    if (error.name !== 'InputError') throw error;
    console.error(error.message);
    row.states = 'stopped';
  }
  return { ...row, seconds: secondsSince(start), 'peak MB': Math.round(peakBytes() / 1e6) };
}

export const sections = {
  qvbs({ measure, limitSeconds }) {
    const all = chosen(instances());
    const rows = [...new Set(all.map(familyOf))].flatMap((family) =>
      SYNTAXES.filter((syntax) => all.some((one) => familyOf(one) === family && one[syntax])).map((syntax) =>
        measure(SCRIPT, 'checkFamily', { family, syntax, limitSeconds }),
      ),
    );
    const totals = SYNTAXES.map((syntax) => {
      const own = rows.filter((row) => row.syntax === syntax);
      const sums = ['results', 'converged', 'wrong', 'seconds', 'CPU seconds'].map((key) => [
        key,
        own.reduce((sum, row) => sum + row[key], 0),
      ]);
      return { family: 'all', syntax, ...Object.fromEntries(sums) };
    });
    if (rows.some(({ results, converged }) => converged < results)) process.exitCode = 1;
    return [...rows, ...totals];
  },

  /** From the file's text to a validated model, in a new process. */
  explore({ measure }) {
    const models = [
      ['mdp/consensus/consensus.6', 'K=2'],
      ['mdp/wlan/wlan.5', 'COL=0'],
      ['mdp/csma/csma.3-4', ''],
    ];
    return models.flatMap(([stem, constants]) =>
      SYNTAXES.map((syntax) => measure(SCRIPT, 'exploreOne', { files: [`${stem}.${syntax}`], constants })),
    );
  },

  /** 61 million states: it takes most of the memory, or stops and says how far it got. */
  'explore-large': ({ measure }) => [
    measure(SCRIPT, 'exploreOne', { files: ['mdp/consensus/consensus.8.prism'], constants: 'K=2' }),
  ],
};
