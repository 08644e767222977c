import { setTimeout as sleep } from "node:timers/promises";
import { HOUR, MINUTE } from "../base/clock.ts";
import { backoff } from "../base/wait.ts";
import { settleRoleJob } from "../customers/role-jobs.ts";
import type { Trouble } from "../messages/servers.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { findRow } from "../storage/rows.ts";
import { alignRoles, type Job, type RoleReport } from "./align.ts";

/** Undefined while the shop has no server that the bot is in. */
export function placeOf(
  { servers }: Services,
  { serverId, removedAt }: Shop,
): Pick<Job, "servers" | "serverId"> | undefined {
  return servers && serverId && removedAt === undefined ? { servers, serverId } : undefined;
}

/** Makes a member's roles match what they own. Every change of roles goes through here. */
export async function reconcile(services: Services, known: Shop, memberId: string): Promise<RoleReport> {
  const { database, db, clock } = services;
  const name = `member:${known.id}:${memberId}`;
  let lease = await database.tryLease(name);
  while (!lease) lease = await sleep(5).then(() => database.tryLease(name));
  try {
    // Read before the facts: if they change meanwhile, the ticket does too, and the job stays for another run.
    const queued = await findRow(db, "role_jobs", { shop_id: known.id, member_id: memberId });
    const shop = services.shops.get(known.id);
    const place = shop && placeOf(services, shop);
    if (!shop || !place) return { held: [], troubles: [] };
    const report = await alignRoles({ services, shop, memberId, ...place });
    const retries = report.troubles.filter(({ problem }) => problem.code !== "role-deleted");
    const job = { shop_id: shop.id, member_id: memberId, ticket: queued?.ticket ?? "" };
    if (retries.length === 0) {
      if (queued) await settleRoleJob(db, job);
      return report;
    }
    const attempts = (queued?.attempts ?? 0) + 1;
    const wait = Math.min(...retries.map((trouble) => waitAfter(trouble, attempts)));
    await settleRoleJob(db, job, { attempts, due_at: clock() + Math.ceil(wait) });
    if (!queued) services.signals.emit("roles", shop.id);
    return report;
  } finally {
    await lease.release();
  }
}

function waitAfter({ transient, afterMs }: Trouble, attempts: number): number {
  return afterMs ?? (transient ? backoff(attempts) : Math.min(attempts ** 2 * MINUTE, HOUR));
}
