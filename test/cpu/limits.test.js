// What batch systems and containers allow a process: threads, CPU time and addresses.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { cpuQuota } from '../../src/node/threads.js';
import { MACHINE } from '../support/cli.js';
import { awkwardSystem } from '../webgpu/systems.js';

const V1 = '/sys/fs/cgroup/cpu,cpuacct';

test.each([
  ['no control groups', '', {}, Infinity],
  ['no quota', '0::/', { '/sys/fs/cgroup/cpu.max': 'max 100000\n' }, Infinity],
  ['its own group at the root', '0::/pod/a', { '/sys/fs/cgroup/cpu.max': '250000 100000\n' }, 2.5],
  [
    'a tighter group above',
    '0::/job/step',
    { '/sys/fs/cgroup/job/cpu.max': '200000 100000\n', '/sys/fs/cgroup/job/step/cpu.max': '800000 100000\n' },
    2,
  ],
  [
    'version 1',
    '5:cpuset:/x\n4:cpu,cpuacct:/docker/a\n0::/',
    {
      [`${V1}/docker/a/cpu.cfs_quota_us`]: '50000\n',
      [`${V1}/docker/a/cpu.cfs_period_us`]: '100000\n',
      [`${V1}/cpu.cfs_quota_us`]: '-1\n',
      [`${V1}/cpu.cfs_period_us`]: '100000\n',
    },
    0.5,
  ],
])('the CPU quota with %s', (_, groups, files, cores) => {
  expect(cpuQuota((path) => ({ '/proc/self/cgroup': groups, ...files })[path] ?? '')).toBe(cores);
});

test.each([
  [1, 1],
  [2, 2],
  [8, 3],
])('a cap of %d threads on three cores gives %d', async (threads, expected) => {
  const { machine, dispose } = await loadOnCpu(awkwardSystem(1, 99), {
    threadCount: 3,
    threadWork: 1,
    threads,
  });
  expect(machine.shards[0].team.threadCount).toBe(expected);
  dispose();
});

const underLimit = (gigabytes, ...args) =>
  spawnSync('sh', ['-c', `ulimit -v ${gigabytes * 1e6}; exec "$@"`, 'sh', process.execPath, ...args], {
    encoding: 'utf8',
  });
const onLinux = test.runIf(process.platform === 'linux');

onLinux.each([
  [2, ['--family', 'random', '--size', '5000'], 0],
  [8, [MACHINE, '--discount', '0.95'], 0],
  [4, ['package.json'], 2],
])('under a limit of %d GB of addresses, solve %j ends with %d', (gigabytes, args, status) => {
  expect(underLimit(gigabytes, 'dist/cli.js', 'solve', ...args).status).toBe(status);
});

onLinux('under such a limit the library names a cure that works', () => {
  const [cure] = /--disable[\w-]+/.exec(underLimit(4, 'examples/forest.js').stderr);
  expect(underLimit(4, cure, 'examples/forest.js').status).toBe(0);
});
