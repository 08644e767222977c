import { setTimeout as sleep } from "node:timers/promises";
import type { Trouble } from "../chat/servers.ts";
import { HOUR, MINUTE } from "../clock.ts";
import { backoff } from "../lanes.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { alignRoles, type Job, type RoleReport } from "./align-roles.ts";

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
    const queued = await db
      .selectFrom("role_jobs")
      .selectAll()
      .where("shop_id", "=", known.id)
      .where("member_id", "=", memberId)
      .executeTakeFirst();
    const shop = services.shops.get(known.id);
    const place = shop && placeOf(services, shop);
    if (!shop || !place) return { held: [], troubles: [] };
    const report = await alignRoles({ services, shop, memberId, ...place });
    const retries = report.troubles.filter(({ problem }) => problem.code !== "role-deleted");
    const key = { shop_id: shop.id, member_id: memberId };
    const ticket = queued?.ticket ?? "";
    if (retries.length === 0) {
      if (queued)
        await db
          .deleteFrom("role_jobs")
          .where((eb) => eb.and({ ...key, ticket }))
          .execute();
      return report;
    }
    const attempts = (queued?.attempts ?? 0) + 1;
    const retry = {
      attempts,
      due_at: clock() + Math.ceil(Math.min(...retries.map((trouble) => waitAfter(trouble, attempts)))),
    };
    await db
      .insertInto("role_jobs")
      .values({ ...key, ticket, ...retry })
      .onConflict((conflict) =>
        conflict.columns(["shop_id", "member_id"]).doUpdateSet(retry).where("role_jobs.ticket", "=", ticket),
      )
      .execute();
    if (!queued) services.signals.emit("roles", shop.id);
    return report;
  } finally {
    await lease.release();
  }
}

function waitAfter({ transient, afterMs }: Trouble, attempts: number): number {
  return afterMs ?? (transient ? backoff(attempts) : Math.min(attempts ** 2 * MINUTE, HOUR));
}
