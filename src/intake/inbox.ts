import type { Insertable } from "kysely";
import { messageOf } from "../base/problem.ts";
import type { ShopEvent } from "../marketplaces/events.ts";
import type { Services } from "../services.ts";
import { writeMeta } from "../storage/meta.ts";
import type { InboxTable } from "../storage/tables.ts";

export interface Inbox {
  /** Resolves once the event is on disk. */
  store(shopId: string, event: ShopEvent, payload: string, receivedAt: number): Promise<void>;
  /** Whether requests are arriving faster than one at a time. */
  crowded(): boolean;
  /** Whether an event could be stored now. */
  ready(): Promise<boolean>;
}

interface Waiting {
  row: Insertable<InboxTable>;
  resolve(): void;
  reject(error: unknown): void;
}

const MOST_PER_COMMIT = 256;
const CROWD = 4;
const CROWD_LINGERS_MS = 20;

/** Requests that arrive together share one commit, and so one wait for the disk. */
export function createInbox({ db, signals, log }: Services): Inbox {
  const queue: Waiting[] = [];
  let scheduled = false;
  let failing = false;
  let crowdedUntil = 0;

  async function commit(): Promise<void> {
    const batch = queue.splice(0, MOST_PER_COMMIT);
    try {
      await db
        .insertInto("inbox")
        .values(batch.map((waiting) => waiting.row))
        .execute();
      if (failing) log.info("Webhooks are being stored again.");
      failing = false;
      if (batch.length >= CROWD) crowdedUntil = performance.now() + CROWD_LINGERS_MS;
      for (const waiting of batch) waiting.resolve();
      for (const shopId of new Set(batch.map(({ row }) => row.shop_id))) signals.emit("inbox", shopId);
    } catch (error) {
      if (!failing)
        log.error(`Webhooks cannot be stored (${messageOf(error)}). Check the disk space and the database.`);
      failing = true;
      for (const waiting of batch) waiting.reject(error);
    }
    scheduled = queue.length > 0;
    if (scheduled) setImmediate(commit);
  }

  return {
    store: (shopId, event, payload, receivedAt) =>
      new Promise((resolve, reject) => {
        const row = { shop_id: shopId, received_at: receivedAt, event: JSON.stringify(event), payload };
        queue.push({ row, resolve, reject });
        if (!scheduled) setImmediate(commit);
        scheduled = true;
      }),
    // The queue counts too: after a long step of other work, the last commit is old news.
    crowded: () => queue.length >= CROWD || performance.now() < crowdedUntil,
    async ready() {
      try {
        // Reading still works on a full disk, so after a failure only a write of some size proves anything.
        if (failing) await writeMeta(db, "probe", String(Math.random()).repeat(2000));
        else await db.selectFrom("meta").select("name").limit(1).execute();
        failing = false;
        return true;
      } catch {
        return false;
      }
    },
  };
}
