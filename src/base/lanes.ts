import type { EventEmitter } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Logger } from "pino";
import { messageOf } from "./problem.ts";
import { pause } from "./wait.ts";

/** Go on at once, stop because nothing is left, or look again after this many milliseconds. */
export type LaneStep = "more" | "done" | number;

type LaneName = "inbox" | "outbox" | "roles";

export type Signals = EventEmitter<Record<LaneName, [lane: string]>>;

export interface Lease {
  /** False once the connection that holds the lock is lost, and another process may have taken it. */
  held(): boolean;
  release(): Promise<void>;
}

interface LaneNeeds {
  database: { kind: string; tryLease(name: string): Promise<Lease | undefined> };
  signals: Signals;
  log: Logger;
}

export interface LaneWork {
  name: LaneName;
  /** Lanes with work in storage, for after a restart or another process's death. */
  waiting(): Promise<string[]>;
  /** `held` turns false once another process may have taken the lane. */
  step(lane: string, held: () => boolean): Promise<LaneStep>;
}

export interface Lanes {
  /** Finishes what is due until the deadline passes, and leaves the rest in storage. */
  drain(deadline: AbortSignal): Promise<void>;
}

const SWEEP_MS = 3000;
const CONTENDED_MS = 200;
const AFTER_ERROR_MS = 1000;

/** Runs each lane in order and independently of the others, in one process at a time, and only when woken. */
export function startLanes({ database, signals, log }: LaneNeeds, work: LaneWork): Lanes {
  const running = new Map<string, { done: Promise<void>; again: boolean; nap?: AbortController }>();
  let draining = false;
  let over = false;
  let lastError = "";

  function complain(error: unknown): number {
    const message = messageOf(error);
    if (message !== lastError && !over) log.error(`The ${work.name} worker will try again: ${message}`);
    lastError = message;
    return AFTER_ERROR_MS;
  }

  async function turn(lane: string): Promise<LaneStep> {
    const lease = await database.tryLease(`${work.name}:${lane}`);
    if (!lease) return CONTENDED_MS;
    try {
      let step: LaneStep = "more";
      while (step === "more" && lease.held() && !over) {
        // SQLite answers without leaving the current turn, so requests would starve without this.
        await nextTurn();
        step = await work.step(lane, lease.held);
        lastError = "";
      }
      return step;
    } finally {
      await lease.release();
    }
  }

  function wake(lane: string): void {
    const active = running.get(lane);
    if (active) {
      active.again = true;
      active.nap?.abort();
    } else if (!over) {
      const state: NonNullable<ReturnType<typeof running.get>> = { again: false, done: Promise.resolve() };
      running.set(lane, state);
      state.done = (async () => {
        while (!over) {
          state.again = false;
          const step = await turn(lane).catch(complain);
          if (step === "more" || state.again) continue;
          if (step === "done" || draining) break;
          state.nap = new AbortController();
          await pause(step, state.nap.signal);
          state.nap = undefined;
        }
        running.delete(lane);
      })();
    }
  }

  async function sweep(): Promise<void> {
    try {
      // A resting lane is woken too: a process that has since died may have put new work in it.
      for (const lane of await work.waiting()) if (!draining) wake(lane);
      // Alone on SQLite, this process sees every later write and needs no second look.
      if (database.kind === "sqlite") clearInterval(sweeper);
    } catch (error) {
      complain(error);
    }
  }

  const sweeper = setInterval(sweep, SWEEP_MS).unref();
  const firstSweep = sweep();
  signals.on(work.name, wake);

  return {
    async drain(deadline) {
      clearInterval(sweeper);
      await firstSweep;
      draining = true;
      for (const lane of running.keys()) wake(lane);
      const expired = new Promise((resolve) => deadline.addEventListener("abort", resolve, { once: true }));
      while (running.size > 0 && !deadline.aborted) {
        await Promise.race([Promise.all([...running.values()].map((lane) => lane.done)), expired]);
      }
      over = true;
    },
  };
}
