import type { Card } from "../messages/card.ts";
import type { Progress } from "../messages/interaction.ts";

export interface ThrottledProgress {
  report: Progress;
  /** Drops what is waiting and resolves once no update is under way, so that none can land on top of the reply. */
  finish(): Promise<void>;
}

/** Shows the first card at once, then the newest one `everyMs` after each update ends, `most` times in all. */
export function throttleProgress(
  show: (card: Card) => Promise<unknown>,
  everyMs: number,
  most: number = Number.POSITIVE_INFINITY,
): ThrottledProgress {
  let left = most;
  let waiting: Card | undefined;
  let busy = false;
  let showing: Promise<void> | undefined;
  let pause: NodeJS.Timeout | undefined;

  async function showThenPause(card: Card): Promise<void> {
    try {
      await show(card);
    } catch {
      // A lost update costs nothing: the next one, or the reply, replaces it.
    }
    if (left > 0) pause = setTimeout(next, everyMs);
  }

  function next(): void {
    const card = waiting;
    waiting = undefined;
    busy = card !== undefined;
    if (!card || left <= 0) return;
    left -= 1;
    showing = showThenPause(card);
  }

  return {
    report(card: Card): void {
      waiting = card;
      if (!busy) next();
    },
    async finish(): Promise<void> {
      left = 0;
      clearTimeout(pause);
      await showing;
    },
  };
}
