import { setMaxListeners } from "node:events";
import { messageOf } from "../base/problem.ts";
import { pause } from "../base/wait.ts";
import type { Services } from "../services.ts";

const LOOK_EVERY_MS = 1000;

/**
 * Runs `lead` in one process at a time, until this one stops. `lead` gets services whose `stopping` also fires when
 * the lock is lost, and must then return.
 */
export async function takeTurnsLeading(services: Services, lead: (services: Services) => Promise<void>): Promise<void> {
  const { database, stopping, log } = services;
  while (!stopping.aborted) {
    const lease = await database.tryLease("leader").catch(() => undefined);
    if (lease) {
      if (database.kind === "postgres") log.info("This process now holds the Discord gateway and the periodic checks.");
      const term = new AbortController();
      // Every chore, and every pause in one, listens to it.
      setMaxListeners(0, term.signal);
      const leading = lead({ ...services, stopping: term.signal }).catch((error) => {
        log.error(`The gateway and periodic checks will restart: ${messageOf(error)}`);
        term.abort();
      });
      while (lease.held() && !stopping.aborted && !term.signal.aborted) await pause(LOOK_EVERY_MS, stopping);
      term.abort();
      await leading;
      await lease.release();
    }
    await pause(LOOK_EVERY_MS, stopping);
  }
}
