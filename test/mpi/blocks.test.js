import { expect, onTestFinished, test, vi } from 'vitest';
import { tandemRows } from '../../src/families/tandem.js';
import { adapterOf } from '../../src/mpi/backend/placement.js';
import { interiorOf, renumber } from '../../src/mpi/blocks/numbering.js';
import { cutByWork } from '../../src/mpi/blocks/partition.js';
import { familySource } from '../../src/mpi/sources/family.js';
import { shareOf } from '../../src/mpi/world/host.js';
import { findLaunch } from '../../src/mpi/world/launcher.js';
import { platform } from '../../src/platform.js';
import { times } from '../solver/models.js';
import { between, seeded } from '../support/random.js';

test('renumbering keeps every target, also past 32 bits, and puts the ghosts in order', () => {
  const random = seeded(1);
  const span = { first: 2 ** 40, last: 2 ** 40 + 1000 };
  // Many share their low 32 bits.
  const given = times(5000, (t) =>
    t % 2 ? span.first + between(random, 0, 999) : between(random, 0, 2000) * 2 ** 32 + (t % 3),
  );
  const offsets = (step) => Uint32Array.from(times(1001, (n) => step * n));
  const rows = { stateOffsets: offsets(1), rowOffsets: offsets(5), targets: Float64Array.from(given) };
  const { targets, states, stateOffsets } = renumber(rows, span, 2 ** 50);
  expect(Array.from(targets, (target) => states[target])).toEqual(given);
  const outside = given.filter((target) => target < span.first || target >= span.last);
  expect([...states.subarray(1000)]).toEqual([...new Set(outside)].sort((a, b) => a - b));
  expect([stateOffsets.length, stateOffsets.at(-1)]).toEqual([states.length + 1, 1000]);
});

test('a block of a family of 1e10 states has the right ghosts and interior', async () => {
  const side = 100_000;
  const span = { first: 7e9 + 10, last: 7e9 + 20 };
  const { model, numbers } = await familySource(tandemRows({ side })).load(span);
  const below = times(10, (n) => span.first + n - side);
  const above = times(10, (n) => span.first + n + side - 1);
  expect([...numbers.subarray(10)]).toEqual([...below, span.last, ...above]);
  expect(model.rewards[0]).toBe(10 + 2 * 70_000);

  const small = await familySource(tandemRows({ side: 10 })).load({ first: 30, last: 70 });
  const stateOffsets = small.model.stateOffsets.subarray(0, 41);
  expect(interiorOf({ ...small.model, stateOffsets })).toEqual({ first: 10, last: 31 });
});

test.each([
  [[0, 10, 20], [30, 10], 2, [0, 7, 20]],
  [[0, 10, 20], [0, 10], 2, [0, 15, 20]],
  [[0, 1, 2], [100, 1], 4, [0, 0, 1, 1, 2]],
])('pieces from %j with work %j are cut into %i blocks at %j', (borders, works, count, starts) => {
  expect(cutByWork(borders, works, count)).toEqual(starts);
});

test('ranks share the cores that they may use, host by host', () => {
  const seat = (host, cores, parallelism = cores.length) => ({ host, cores, parallelism });
  const shares = (...seats) => seats.map((_, rank) => shareOf(seats, rank));
  const all = [0, 1, 2, 3, 4, 5, 6, 7];
  expect(shares(seat('a', all), seat('b', all), seat('a', all))).toEqual([
    { localRank: 0, localCount: 2, cores: 4 },
    { localRank: 0, localCount: 1, cores: 8 },
    { localRank: 1, localCount: 2, cores: 4 },
  ]);
  const cores = (...seats) => shares(...seats).map((share) => share.cores);
  expect(cores(seat('a', [0, 1, 2]), seat('a', [3]), seat('a', [3]))).toEqual([3, 0.5, 0.5]);
  expect(cores(seat('a', all, 2), seat('a', all, 2)), 'under a quota').toEqual([1, 1]);
  expect(cores(seat('a', [], 6), seat('a', [], 6)), 'where cores have no numbers').toEqual([3, 3]);
});

test('the launcher decides which library is tried first', () => {
  const first = (env) => findLaunch(env).libraries[0];
  expect(first({ OMPI_COMM_WORLD_SIZE: '2', SLURM_STEP_NUM_TASKS: '1' })).toBe('libmpi.so.40');
  expect(first({ PMI_SIZE: '2', SLURM_STEP_NUM_TASKS: '2' })).toBe('libmpich.so.12');
  expect(first({ PMI_SIZE: '2', WESSELS_MPI_LIBRARY: '/opt/libmpi.so' })).toBe('/opt/libmpi.so');
  expect(findLaunch({ SLURM_STEP_NUM_TASKS: '8', SLURM_LOCALID: '3' })).toMatchObject({
    size: 8,
    speaks: false,
  });
  expect(() => findLaunch({ SLURM_NTASKS: '8' })).toThrow('not started by an MPI launcher');
});

test('the ranks of a host take its hardware GPUs in turn, unless they are given one', async () => {
  const entry = (description) => ({
    requestAdapter: async () => ({ info: { description }, limits: {}, features: new Set() }),
  });
  const stub = vi.spyOn(platform, 'gpus').mockImplementation(async function* () {
    yield* ['llvmpipe', 'one card', 'another card'].map(entry);
  });
  onTestFinished(() => stub.mockRestore());
  const chosen = (given) =>
    Promise.all(times(3, (localRank) => adapterOf({ localRank, localCount: 3 }, given)));
  expect(await chosen()).toEqual([0, 1, 0]);
  expect(await chosen('one')).toEqual(['one', 'one', 'one']);
});
