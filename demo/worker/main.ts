import type { Progress } from 'wessels';
import { writeResult, type ResultFormat } from 'wessels/formats';
import type { Answer, Question, Reply, Request, Tasks } from '../protocol.js';
import { poseProblem, type Solved } from './problems.js';
import { race } from './race.js';
import { hardwareOf, wordsOf } from './words.js';

type Handlers = {
  [Task in keyof Tasks]: (
    input: Tasks[Task]['input'],
    signal: AbortSignal,
    report: (report: Tasks[Task]['report']) => void,
  ) => Promise<Tasks[Task]['output']>;
};

let last: Solved | undefined;

async function solve(
  question: Question,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Answer> {
  last = undefined;
  // Settings that change quickly leave a queue of solves that nobody waits for.
  if (signal.aborted) throw new Error('It was cancelled before it began.');
  const problem = await poseProblem(question);
  last = await problem.solve({ backend: question.settings.backend, signal, onProgress });
  return { ...last.result, ...hardwareOf(last.result), quantity: problem.quantity, lines: last.lines };
}

function download(format: ResultFormat): Promise<Blob> {
  return new Response(writeResult(last!.names, last!.result, format)).blob();
}

const handlers: Handlers = { solve, race, download };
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
