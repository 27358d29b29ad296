import type { World } from './world.js';

const LEADER = 0;
const NOBODY = -1;

/** Sends a request to a rank, and returns its answer. */
export type Ask<Request, Answer> = (rank: number, request: Request) => Answer;

/**
 * Rank 0 does the work, while the others answer its requests. This is how files are written and read in order with
 * no rank holding all of them. It returns the work's result on rank 0; an error anywhere is thrown everywhere.
 */
export function lead<Request, Answer, Result>(
  world: World,
  answer: (request: Request) => Answer,
  work: (ask: Ask<Request, Answer>) => Promise<Result>,
): Promise<Result | undefined> {
  const reply = (to: number, request: Request) =>
    world.post(to, to === world.rank ? { to: LEADER, value: answer(request) } : undefined).value!;
  return world.jointly(async () => {
    if (world.rank !== LEADER) {
      for (let letter; (letter = world.post<Request>(LEADER)).to !== NOBODY;) reply(letter.to, letter.value!);
      return undefined;
    }
    // The work may wrap or swallow an error of a request, which the other ranks have thrown already.
    let refusal: { error: unknown } | undefined;
    const ask: Ask<Request, Answer> = (to, request) => {
      if (refusal) throw refusal.error;
      if (to === LEADER) return answer(request);
      try {
        world.post(LEADER, { to, value: request });
        return reply(to, request);
      } catch (error) {
        refusal = { error };
        throw error;
      }
    };
    const result = await work(ask).finally(() => {
      if (refusal) throw refusal.error;
    });
    // A stream that was cancelled may still have a request on its way.
    refusal = { error: new Error('The other ranks have stopped answering.') };
    world.post(LEADER, { to: NOBODY, value: undefined });
    return result;
  });
}
