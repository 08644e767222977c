import type { Logger } from "pino";
import { type Clock, MINUTE, SECOND } from "../../base/clock.ts";
import { pause } from "../../base/wait.ts";
import { CODES, Failure } from "./failure.ts";
import { BANNED } from "./problems.ts";

/** A ban's own Retry-After may be missing or 23 hours, and says little about when it really ends. */
const PROBE_EVERY_MS = 3 * MINUTE;

/** Discord's ban of this host's address. It covers every route and token, so all of a process's calls share one. */
export interface Ban {
  active(): boolean;
  /** During a ban, lets one request through every few minutes, and rejects the others unsent. */
  guard<T extends { status: number; banned: boolean }>(request: () => Promise<T>): Promise<T>;
  /** Resolves once a request would be sent. */
  waitOut(stop: AbortSignal): Promise<void>;
}

export function createBan(clock: Clock, log: Logger): Ban {
  let probeAt: number | undefined;
  let probing: Promise<unknown> | undefined;

  const heldFor = (): number => (probeAt === undefined ? 0 : probeAt - clock());
  const refusal = (): Failure =>
    new Failure("unavailable", "address banned", { code: CODES.addressBanned, afterMs: heldFor() });

  async function probe<T extends { status: number; banned: boolean }>(request: () => Promise<T>): Promise<T> {
    probeAt = clock() + PROBE_EVERY_MS;
    const answer = await request();
    if (!answer.banned && answer.status < 500) {
      probeAt = undefined;
      log.info("Discord has lifted its ban of this host's address.");
    }
    return answer;
  }

  return {
    active: () => probeAt !== undefined,
    async guard(request) {
      // Whatever was held comes due together, and should not wait another round if the probe gets through.
      if (probing) await probing;
      if (heldFor() > 0) throw refusal();
      const sent = probeAt === undefined ? request() : probe(request);
      if (probeAt !== undefined) probing = sent.catch(() => {}).finally(() => (probing = undefined));
      const answer = await sent;
      if (!answer.banned) return answer;
      if (probeAt === undefined) log.warn(`${BANNED.cause} ${BANNED.fix}`);
      probeAt = clock() + PROBE_EVERY_MS;
      throw refusal();
    },
    async waitOut(stop) {
      while (heldFor() > 0 && !stop.aborted) await pause(SECOND, stop);
    },
  };
}
