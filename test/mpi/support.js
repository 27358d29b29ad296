import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { describe, onTestFinished } from 'vitest';
import { scratch } from '../support/cli.js';

export const DIST = resolve(process.env.WESSELS_DIST ?? 'dist');
const RANK = resolve('test/mpi/rank.js');
/** No job here takes near this long, unless it hangs. */
const LIMIT_SECONDS = 90;

/** How to start each MPI on this host alone, over shared memory or over TCP on the loopback interface. */
const LAUNCHERS = {
  openmpi: (transport) => ({
    command: 'mpirun.openmpi',
    args: [
      ...'--allow-run-as-root --oversubscribe --bind-to none --quiet'.split(' '),
      ...Object.entries({
        pml: 'ob1',
        btl: transport === 'tcp' ? 'self,tcp' : 'self,vader',
        btl_tcp_if_include: 'lo',
        oob_tcp_if_include: 'lo',
        mpi_yield_when_idle: '1',
        odls_base_sigkill_timeout: '0',
      }).flatMap((setting) => ['--mca', ...setting]),
    ],
  }),
  mpich: (transport) => ({
    command: 'mpirun.mpich',
    args: '-launcher fork -iface lo -localhost 127.0.0.1 -hosts 127.0.0.1'.split(' '),
    env: {
      UCX_NET_DEVICES: 'lo',
      UCX_TLS: transport === 'tcp' ? 'self,tcp' : 'self,sm',
      MPIR_CVAR_NOLOCAL: transport === 'tcp' ? '1' : '0',
    },
  }),
};

const installed = Object.keys(LAUNCHERS).filter(
  (mpi) => !spawnSync(LAUNCHERS[mpi]().command, ['--version']).error,
);

/** .ci/mpi sets this: both MPIs must be there, and the long suites run. */
export const isThorough = process.env.WESSELS_MPI === 'all';
if (isThorough && installed.length < 2)
  throw new Error('WESSELS_MPI=all needs mpirun.openmpi and mpirun.mpich.');

/** The MPIs to test with. */
export const mpis = isThorough ? installed : installed.slice(0, 1);

/** A suite that needs MPI. A `long` one runs only from .ci/mpi. */
export function describeMpi(title, body, { long = false } = {}) {
  if (!installed.length) describe.skip(`${title} (skipped: no MPI is installed; see .ci/mpi)`, body);
  else if (long && !isThorough) describe.skip(`${title} (skipped: .ci/mpi runs it)`, body);
  else describe(title, body);
}

/** Starts Node with these arguments on each rank. `done` resolves with the job's exit status and all that it printed. */
export function launch({ mpi = mpis[0], ranks, transport, env, cwd }, args) {
  if (!existsSync(`${DIST}/mpi.js`)) throw new Error(`${DIST}/mpi.js is missing: run "npm run build" first.`);
  const launcher = LAUNCHERS[mpi](transport);
  const child = spawn(launcher.command, [...launcher.args, '-np', String(ranks), process.execPath, ...args], {
    env: {
      ...process.env,
      ...launcher.env,
      MPIEXEC_TIMEOUT: String(LIMIT_SECONDS),
      WESSELS_MPI_WAIT: 'sleep',
      ...env,
    },
    cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => void child.kill());
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed))
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  const done = new Promise((accept) => child.on('close', (status) => accept({ status, ...printed })));
  return { child, done };
}

/** `wessels solve --mpi` with these further arguments. */
export const startSolve = (job, args) => launch(job, [`${DIST}/cli.js`, 'solve', '--mpi', ...args]);
export const solveOn = (job, args) => startSolve(job, args).done;

/** The processes that a launcher has started for the ranks, in their order. */
export function ranksOf(launcher) {
  const read = (pid, name) => readFileSync(`/proc/${pid}/${name}`, 'utf8');
  const below = (pid) =>
    read(pid, `task/${pid}/children`)
      .split(' ')
      .filter(Boolean)
      .flatMap((child) => [Number(child), ...below(child)]);
  const ranks = [];
  for (const pid of below(launcher.pid)) {
    const rank = /(?:^|\0)(?:OMPI_COMM_WORLD|PMI)_RANK=(\d+)/.exec(read(pid, 'environ'))?.[1];
    if (rank) ranks[rank] = pid;
  }
  return ranks;
}

/** Runs the tasks of rank.js in one job. For each task it returns every rank's `{ result }` or `{ error }`. */
export async function runTasks(job, tasks) {
  const path = scratch();
  writeFileSync(path('tasks'), serialize(tasks));
  const { status, stdout, stderr } = await launch(job, [RANK, DIST, path()]).done;
  if (status !== 0) throw new Error(`The job ended with status ${status}: ${stderr}${stdout}`);
  const ofRanks = Array.from({ length: job.ranks }, (_, rank) =>
    deserialize(readFileSync(path(`rank-${rank}`))),
  );
  return tasks.map((_, task) => ofRanks.map((outcomes) => outcomes[task]));
}

/** The blocks' results as one. */
export function joined(outcomes) {
  const failure = outcomes.find(({ error }) => error);
  if (failure) throw new Error(failure.error.message);
  const results = outcomes.map(({ result }) => result);
  const whole = (pick) => results.flatMap((result) => [...pick(result)]);
  const arrays = ['values', 'lower', 'upper', 'policy'].map((key) => [key, whole((result) => result[key])]);
  const stagePolicies = results[0].stagePolicies?.map((_, stage) =>
    whole((result) => result.stagePolicies[stage]),
  );
  return { ...results[0], ...Object.fromEntries(arrays), stagePolicies };
}
