import { type Clock, MINUTE, SECOND } from "../base/clock.ts";
import { backoff, pause } from "../base/wait.ts";

/** Whoever would have to wait longer is told so instead, and comes back later. */
const PATIENCE = { person: 2 * SECOND, background: 20 * SECOND };
const TRIES_IN_BACKGROUND = 4;
const LONGEST_WAIT = 6 * 60 * MINUTE;
const NAP = 100;
/** How many turns background work lets pass for people, so that a steady stream of them cannot stop it. */
const TURNS_GIVEN_UP = 3;

export interface Pacing {
  /** The distance between two background questions. */
  paceMs: number;
  clock: Clock;
  stopping: AbortSignal;
}

/** Gives the question's answer, or `held` with the time for which the marketplace wants to be left alone. */
export type Queue = <Given>(
  question: () => Promise<Given>,
  background: boolean,
  held: (afterMs: number) => Given,
) => Promise<Given>;

/** The line for one credential. A person goes at once, background work keeps its distance, and all wait as told. */
export function createQueue({ paceMs, clock, stopping }: Pacing): Queue {
  let nextTurnAt = 0;
  let personAt = Number.NEGATIVE_INFINITY;
  let closedUntil = 0;
  let limitsInARow = 0;

  /** Returns what is left of a wait that is too long to sit out. */
  async function turn(background: boolean): Promise<number> {
    const givesWayUntil = performance.now() + TURNS_GIVEN_UP * paceMs;
    for (;;) {
      const closed = closedUntil - clock();
      const turnAt = Math.max(nextTurnAt, Math.min(personAt + paceMs, givesWayUntil));
      const wait = Math.max(closed, background ? turnAt - performance.now() : 0);
      if (wait <= 0) break;
      if (closed > PATIENCE[background ? "background" : "person"] || stopping.aborted) return wait;
      await pause(Math.min(wait, NAP), stopping);
    }
    if (background) nextTurnAt = performance.now() + paceMs;
    else personAt = performance.now();
    return 0;
  }

  return async (question, background, held) => {
    for (let tries = 1; ; tries++) {
      const wait = await turn(background);
      if (wait > 0) return held(wait);
      const answer = await question();
      const { afterMs } = answer as { afterMs?: number };
      if (afterMs === undefined) {
        limitsInARow = 0;
        return answer;
      }
      if (afterMs > 0) closedUntil = Math.max(closedUntil, clock() + Math.min(afterMs, LONGEST_WAIT));
      // No time was named, so only background work holds back, and for longer each time.
      else if (paceMs > 0)
        nextTurnAt = performance.now() + backoff(limitsInARow++, { first: 5 * paceMs, most: PATIENCE.background });
      if (!background || tries === TRIES_IN_BACKGROUND) return answer;
    }
  };
}
