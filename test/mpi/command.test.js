import { existsSync, readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { doubles, P, petsc, R } from '../formats/binary.js';
import { answer, csv, holds, MACHINE, scratch, start, wessels } from '../support/cli.js';
import { describeMpi, mpis, ranksOf, solveOn, startSolve } from './support.js';

const GRID = ['--family', 'grid', '--size', '32'];
const GRID_VALUE = 353.1238666;
/** Far from its end after any time that a test waits. */
const ENDLESS = [
  '--family',
  'tandem',
  '--size',
  '12',
  '--discount',
  '0.9999999',
  '--method',
  'value-iteration',
  '--tolerance',
  '0',
];

/** A folder with the model of this CSV as m.umb. */
async function umbOf(text, files) {
  const path = scratch({ 'm.csv': text, ...files });
  await wessels(['convert', path('m.csv'), '--out', path('m.umb')]);
  return path;
}

async function answerOn(job, args, expected = 0) {
  const { status, stdout, stderr } = await solveOn(job, [...args, '--json']);
  expect(status, stderr).toBe(expected);
  return JSON.parse(stdout);
}

/** Two sets of true bounds meet in every state. */
function expectOverlap(a, b) {
  expect(a.states).toEqual(b.states);
  const apart = a.states.filter(
    (_, n) => !(Number(a.lower[n]) <= Number(b.upper[n]) && Number(b.lower[n]) <= Number(a.upper[n])),
  );
  expect(apart).toEqual([]);
}

const messagesIn = (stderr) => stderr.match(/^wessels: .*/gm);

/** Whether rank 0 has a file open in the folder, with more in it than a line. Processes and files come and go. */
function isWriting(launcher, folder) {
  try {
    const [pid] = ranksOf(launcher);
    const files = readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`);
    return files.some((file) => readlinkSync(file).startsWith(folder) && statSync(file).size > 1000);
  } catch {
    return false;
  }
}

async function until(isMet) {
  while (!isMet()) await sleep(2);
}

test('--mpi with no launcher says what to do', async () => {
  const { status, stderr } = await wessels(['solve', '--mpi', ...GRID]);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('Put "mpirun -np 4" or "srun" before the command'),
  ]);
});

test('a missing library says what to do', async () => {
  const env = { ...process.env, PMI_SIZE: '2', WESSELS_MPI_LIBRARY: scratch()('libmpi.so') };
  const { status, stderr } = await start(['solve', '--mpi', ...GRID], { env }).done;
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/No MPI library could be loaded; tried .*libmpi.so.* Load your MPI module/),
  ]);
});

describeMpi('wessels solve --mpi', () => {
  test('prints one summary, and writes the usual file, with the names in a UMB file', async () => {
    const path = await umbOf(readFileSync(MACHINE));
    const args = [path('m.umb'), '--discount', '0.95', '--tolerance', '1e-9', '--out', path('out.json')];
    const alone = await wessels(['solve', ...args]);
    const expected = JSON.parse(readFileSync(path('out.json')));
    const { status, stdout, stderr } = await solveOn({ ranks: 3 }, args);
    expect([status, stderr]).toEqual([0, alone.stderr]);
    // Bounds and the account of the run differ.
    const firstWords = (text) =>
      text
        .split('\n')
        .slice(0, -2)
        .map((line) => line.split(/ +/).slice(0, 2));
    expect(firstWords(stdout)).toEqual(firstWords(alone.stdout));
    expect(stdout.split('\n', 2)).toEqual(alone.stdout.split('\n', 2));
    expect(stdout).toContain('3 ranks');
    const written = JSON.parse(readFileSync(path('out.json')));
    expectOverlap(written, expected);
    expect(written.policy).toEqual(expected.policy);
    expect(Object.keys(written).sort()).toEqual(Object.keys(expected).sort());
  });
});

describeMpi(
  'wessels solve --mpi, at length',
  () => {
    const jobs = (ranks) => mpis.map((mpi) => ({ mpi, ranks }));
    let turn = 0;
    /** The MPIs take turns. */
    const on = (ranks) => ({ mpi: mpis[turn++ % mpis.length], ranks });

    test.each([
      ['tandem', 20, 'cpu'],
      ['perishable', 3, 'cpu'],
      ['random', 3000, 'cpu'],
      ['queues', 4, 'cpu'],
      ['grid', 24, 'webgpu'],
    ])(
      'the family %s of size %i on %s has the values that it has in one process',
      async (family, size, backend) => {
        const args = ['--family', family, '--size', String(size), '--discount', '0.95'];
        const result = await answerOn(
          { ...on(2), env: { WESSELS_MPI_WAIT: family === 'perishable' ? 'spin' : 'sleep' } },
          [...args, '--backend', backend],
        );
        expect(result.backend).toBe(backend);
        expectOverlap(result, await answer(['solve', ...args, '--backend', 'cpu']));
      },
    );

    test.each(['tandem', 'grid'])('on %s, two ranks need about the sweeps of one', async (family) => {
      const args = ['--family', family, '--threads', '1', '--tolerance', '1e-3'];
      const [one, two] = [await answerOn(on(1), args), await answerOn(on(2), args)];
      expectOverlap(one, two);
      // Blocks that do not overlap need 1.5 times as many.
      expect(two.sweeps).toBeLessThan(1.35 * one.sweeps);
    });

    test('PETSc files, weights and terminal values are read by block', async () => {
      const path = scratch({
        'P.bin': petsc(P.flat()),
        'g.bin': petsc(R),
        'mu.csv': '2,1.5\n0,1\n1,1.25\n',
        'end.txt': '5\n-7\n11\n',
      });
      const args = [
        path('P.bin'),
        '--discount',
        '0.5',
        '--weights',
        path('mu.csv'),
        '--horizon',
        '4',
        '--terminal-values',
        path('end.txt'),
        '--stage-policies',
      ];
      const [result, alone] = [await answerOn(on(5), args), await answer(['solve', ...args])];
      expectOverlap(result, alone);
      for (const key of ['stagePolicies', 'notices', 'rho', 'rhoStar', 'rewardBound'])
        expect(result[key], key).toEqual(alone[key]);
    });

    test.each(jobs(3))(
      'on $mpi, a bad row in the last block gives one message, status 2 and no file',
      async (job) => {
        const path = scratch({ 'P.bin': petsc(P.flat().with(5, [0.5, 0, 0.125])), 'g.bin': petsc(R) });
        const { status, stdout, stderr } = await solveOn(job, [
          path('P.bin'),
          '--discount',
          '0.5',
          '--out',
          path('out.csv'),
        ]);
        expect(messagesIn(stderr)).toEqual([
          expect.stringContaining('P.bin, row 5, at state 2, action 1: the probabilities sum to 0.625'),
        ]);
        expect([status, stdout, readdirSync(path())]).toEqual([2, '', ['P.bin', 'g.bin']]);
      },
    );

    test.each([
      [['--family', 'grid', '--colour'], '--colour'],
      [[...GRID, '--reach', 'state=0'], '--reach needs graph analysis'],
      [[...GRID, '--out', '/dev/null/out.csv'], 'Cannot write'],
      [[MACHINE], 'needs an uncompressed UMB or PETSc file'],
    ])('%j is refused once', async (args, message) => {
      const { status, stderr } = await solveOn(on(2), args);
      expect([status, messagesIn(stderr)]).toEqual([2, [expect.stringContaining(message)]]);
    });

    test("another launcher's library is refused, since each rank would solve alone", async () => {
      const { status, stderr } = await solveOn(
        { mpi: 'openmpi', ranks: 2, env: { WESSELS_MPI_LIBRARY: 'libmpich.so.12', UCX_TLS: 'self,sm' } },
        GRID,
      );
      expect([status, messagesIn(stderr)]).toEqual([
        1,
        [expect.stringContaining('started 2 ranks, but the MPI library sees 1')],
      ]);
    });

    test('a time limit stops all ranks, with bounds that hold', async () => {
      const result = await answerOn(on(3), [...ENDLESS, '--time-limit', '0.3'], 3);
      expect(result.status).toBe('time-limit');
      expectOverlap(result, await answer(['solve', ...ENDLESS.slice(0, 6), '--relative-tolerance', '1e-4']));
    });

    test.each(jobs(3))(
      'on $mpi, SIGTERM to one rank stops all, with bounds that hold and a checkpoint',
      async (job) => {
        const path = scratch();
        const { child, done } = startSolve(job, [
          ...ENDLESS,
          '--checkpoint',
          path('saved'),
          '--checkpoint-interval',
          '0.1',
          '--json',
        ]);
        await until(() => existsSync(path('saved')));
        process.kill(ranksOf(child)[2], 'SIGTERM');
        const { status, stdout } = await done;
        expect([status, JSON.parse(stdout).status, readdirSync(path())]).toEqual([3, 'aborted', ['saved']]);
        expectOverlap(
          JSON.parse(stdout),
          await answer(['solve', ...ENDLESS.slice(0, 6), '--relative-tolerance', '1e-4']),
        );
      },
    );

    test.each(jobs(2))(
      'on $mpi, a rank that is killed while its states are written fails the job, and the old file stays',
      async (job) => {
        const path = scratch({ 'out.csv': 'old' });
        const { child, done } = startSolve(job, [
          '--family',
          'grid',
          '--size',
          '600',
          '--horizon',
          '1',
          '--out',
          path('out.csv'),
        ]);
        await until(() => isWriting(child, path()));
        process.kill(ranksOf(child)[1], 'SIGKILL');
        expect([0, 3]).not.toContain((await done).status);
        expect([readdirSync(path()), readFileSync(path('out.csv'), 'utf8')]).toEqual([['out.csv'], 'old']);
      },
    );

    test('a checkpoint resumes on another number of ranks, and on none', async () => {
      const path = scratch();
      await wessels(['convert', ...GRID, '--out', path('m.umb')]);
      const args = [path('m.umb'), '--method', 'value-iteration'];
      const saving = [...args, '--checkpoint', path('saved')];
      const { sweeps } = await answer(['solve', ...args]);
      const third = ['--max-sweeps', String(Math.round(0.3 * sweeps))];
      await answerOn(on(3), [...saving, ...third], 3);
      await answer(['solve', ...saving, ...third], 3);
      const resumed = await answerOn(on(2), saving);
      expect(resumed.sweeps).toBeLessThan(0.55 * sweeps);
      expect(holds(resumed, 0, GRID_VALUE, 1e-7)).toBe(true);
    });

    test("a family's checkpoint is that of one process", async () => {
      const saving = [...GRID, '--checkpoint', scratch()('saved')];
      await answer(['solve', ...saving, '--tolerance', '1e-7']);
      expect((await answerOn(on(2), saving)).sweeps).toBe(1);
    });

    test('a checkpoint of format version 1 opens, and a damaged one is refused once', async () => {
      const saved = readFileSync('test/cli/version-1.checkpoint');
      const path = await umbOf(csv('0,0,1,1,1', '1,0,1,1,2'), { saved });
      const args = [path('m.umb'), '--discount', '0.5', '--max-sweeps', '1', '--checkpoint', path('saved')];
      const result = await answerOn(on(3), args);
      expect([holds(result, 0, 3), holds(result, 1, 4)]).toEqual([true, true]);
      writeFileSync(
        path('saved'),
        Buffer.concat([saved.subarray(0, -40), doubles([9]), saved.subarray(-32)]),
      );
      const { status, stderr } = await solveOn(on(2), args);
      expect([status, messagesIn(stderr)]).toEqual([2, [expect.stringContaining('damaged')]]);
    });
  },
  { long: true },
);
