import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FLAGS } from '../../src/cli/flags.js';
import { flagOf } from '../../src/formats/options.js';
import { backends } from '../support/backends.js';
import { answer, csv, MACHINE, scratch, wessels } from '../support/cli.js';

async function expectRefusal(args, message) {
  const { status, stdout, stderr } = await wessels(args);
  expect(stderr).toMatch(/^wessels: [^\n]+\n$/);
  expect(stderr).toContain(message);
  expect([status, stdout]).toEqual([2, '']);
}

test.each([
  ['slove M', 'Expected a command (solve, check, convert, devices, bench), found "slove"'],
  ['constructor', 'Expected a command'],
  ['solve', 'Give a model file, or --family'],
  ['solve M --family grid', 'not both'],
  ['solve M --discont 0.9', 'solve has no flag "--discont"'],
  ['solve M -x', 'no flag "-x"'],
  ['solve M --discount', '--discount needs a value'],
  ['solve M --out --json', '--out needs a value'],
  ['solve M --discount 0,9', '--discount must be a number from 0 to 1, found "0,9"'],
  ['solve M --discount 1.5', 'from 0 to 1'],
  ['solve M --tolerance -1', '--tolerance must be a number, at least 0'],
  ['solve M --horizon 0x10', '--horizon must be a whole number'],
  ['solve M --discount 0.9 --discount 0.8', '--discount is given twice'],
  ['solve M --json=no', '--json takes no value'],
  ['solve M --backend cuda', '--backend must be one of auto, webgpu, gpujs, cpu'],
  ['solve M --minimize --maximize', '--maximize does not go with --minimize'],
  ['solve M --average --discount 0.9', '--discount does not go with --average'],
  ['solve M --reach state=1 --steps', '--steps does not go with --reach'],
  ['solve M --horizon 2 --checkpoint c', '--checkpoint does not go with --horizon'],
  ['solve M --horizon 2 --stage-policies', '--stage-policies needs --out or --json'],
  ['solve M --avoid x', '--avoid needs --reach'],
  ['solve M --size 3', '--size needs --family'],
  ['solve M --transitions P', '--transitions does not apply'],
  ['solve M --reach nowhere', 'nowhere'],
  ['solve --family grid --minimize', '--minimize does not go with --family'],
  ['solve --family grid --size 1000000', 'found 1000000000000'],
  ['solve missing.csv', 'missing.csv: no such file or directory'],
  ['solve examples', 'examples: it is a folder'],
  ['check M --tolerance 1', 'check has no flag "--tolerance"'],
  ['convert M', 'convert needs --out'],
  ['devices M', 'devices takes no file'],
])('"%s" is refused in one line', (line, message) =>
  expectRefusal(
    line.split(' ').map((word) => (word === 'M' ? MACHINE : word)),
    message,
  ),
);

test('a bad file is refused with its name, the line and the cause', async () => {
  const path = scratch({ 'm.csv': csv('a,go,a,1,0', 'b,go,a,half,0') });
  await expectRefusal(['solve', path('m.csv')], 'm.csv, line 3');
  await expectRefusal(['check', path('m.csv')], '"half"');
});

test('bad weights are refused by file and state, or by state and action', async () => {
  const path = scratch({ 'm.csv': csv('a,go,b,1,1', 'b,go,b,1,1'), zero: '1\n0\n', steep: '4\n1\n' });
  const args = [path('m.csv'), '--discount', '0.5', '--weights'];
  await expectRefusal(['solve', ...args, path('zero')], 'zero: The weight of state "b"');
  await expectRefusal(['check', ...args, path('steep')], 'state "a", action "go"');
});

test('a backend that is not there is a failure that says what to do', async () => {
  const { status, stderr } = await wessels(['solve', MACHINE, '--discount', '0.9', '--backend', 'gpujs']);
  expect(stderr).toMatch(/^wessels: .*WebGL2.*'cpu'.*\n$/);
  expect(status).toBe(1);
});

test('the help and the manual cover every flag', async () => {
  const { status, stdout } = await wessels(['solve', '--help']);
  const manual = ['command', 'formats', 'analysis']
    .map((page) => readFileSync(`docs/${page}.md`, 'utf8'))
    .join();
  const flags = Object.keys(FLAGS).map(flagOf);
  expect(flags.filter((flag) => !stdout.includes(`  ${flag} `) || !manual.includes(`\`${flag}`))).toEqual([]);
  expect([status, stdout.includes('Examples:\n  wessels solve')]).toEqual([0, true]);
  expect((await wessels(['help', 'solve'])).stdout).toBe(stdout);
});

test('with no arguments the overview goes to stderr, with status 2', async () => {
  const asked = await wessels(['--help']);
  expect(await wessels([])).toEqual({ status: 2, stdout: '', stderr: asked.stdout });
  expect(asked.stdout).toContain('devices');
});

test('devices lists the adapter that a solve then uses', async () => {
  const { devices } = await answer(['devices']);
  for (const backend of backends) {
    const { adapter } = await answer(['solve', MACHINE, '--discount', '0.9', '--backend', backend]);
    expect(devices).toContainEqual(expect.objectContaining({ backend, available: true, adapter }));
  }
  expect((await wessels(['devices'])).stdout).toMatch(/^gpujs +Not available/m);
});
