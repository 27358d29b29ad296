import type { Progress } from 'wessels';
import { writeResult, type ResultFormat } from 'wessels/formats';
import { version } from '../../package.json';
import { widestGap } from '../../src/presentation/numbers.js';
import { sheetOf } from '../../src/presentation/sheet.js';
import { CATALOG } from '../catalog.js';
import type { Answer, Picture, Question, Reply, Request, Tasks } from '../protocol.js';
import { poseProblem } from './problems.js';
import { race } from './race.js';
import type { Solved } from './solved.js';
import { hardwareOf, wordsOf } from './words.js';

type Handlers = {
  [Task in keyof Tasks]: (
    input: Tasks[Task]['input'],
    signal: AbortSignal,
    report: (report: Tasks[Task]['report']) => void,
  ) => Promise<Tasks[Task]['output']>;
};

/** A map of 256 by 256. More would make the page wait. */
const MOST_STATES = 2 ** 16;

let last: { title: string; drawings: Solved['drawings']; drawn: number } | undefined;

async function draw(index: number): Promise<Picture> {
  const { model, findings, question } = last!.drawings[(last!.drawn = index)]!;
  return { question, sheet: sheetOf(model, findings, MOST_STATES) };
}

async function solve(
  question: Question,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Answer> {
  last = undefined;
  // Settings that change quickly leave a queue of solves that nobody waits for.
  if (signal.aborted) throw new Error('It was cancelled before it began.');
  const problem = await poseProblem(question);
  const { settings, files } = question;
  const { work, drawings, properties } = await problem({ backend: settings.backend, signal, onProgress });
  const own = settings.model === 'file' && files.map(({ name }) => name).join(', ');
  const drawn = drawings.findIndex((drawing) => drawing);
  last = { title: own || CATALOG[settings.model].title, drawings, drawn };
  const { status, sweeps, elapsedMs, backend, adapter, notices, stateCount } = work;
  const done = { status, sweeps, elapsedMs, backend, notices, stateCount };
  return {
    ...done,
    properties,
    drawn,
    ...hardwareOf({ adapter }),
    gap: widestGap(work),
    picture: drawn < 0 ? undefined : await draw(drawn),
  };
}

function download(format: ResultFormat | 'html'): Promise<Blob> {
  const { model, findings, question } = last!.drawings[last!.drawn]!;
  return new Response(writeResult(model, findings, format, { title: last!.title, question })).blob();
}

async function bench(_: void, signal: AbortSignal, report: (table: string) => void): Promise<string> {
  const { race: raceFamilies, raceTable } = await import('../../src/race/index.js');
  return raceTable(await raceFamilies({ version, signal, onRow: (soFar) => report(raceTable(soFar)) }));
}

const handlers: Handlers = { solve, draw, race, bench, download };
const controllers = new Map<number, AbortController>();
const reply = (message: Reply) => postMessage(message);
/** One task at a time: each may need all the memory, and a race must have the processors to itself. */
let queue = Promise.resolve();

addEventListener('message', ({ data: request }: MessageEvent<Request>) => {
  const { id } = request;
  if (request.task === 'cancel') return controllers.get(id)?.abort();
  const controller = new AbortController();
  controllers.set(id, controller);
  queue = queue
    .then<unknown>(() =>
      handlers[request.task](request.input as never, controller.signal, (report) => reply({ id, report })),
    )
    .then((output) => reply({ id, output }))
    .catch((error) => reply({ id, error: wordsOf(error) }))
    .finally(() => controllers.delete(id));
});
