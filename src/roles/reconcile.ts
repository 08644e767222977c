import { setTimeout as sleep } from "node:timers/promises";
import { HOUR, MINUTE } from "../base/clock.ts";
import { backoff } from "../base/wait.ts";
import { endRoleJob, keepRoleJob } from "../customers/role-jobs.ts";
import { releaseMessages } from "../customers/telling/release.ts";
import type { Trouble } from "../messages/servers.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { findRow } from "../storage/rows.ts";
import { type Alignment, alignRoles, type Job } from "./align.ts";

export interface RoleReport extends Alignment {
  /** Discord's limit on role changes lifts after this long. The rest waits in line, which is not among the troubles. */
  queuedMs?: number;
}

/** Undefined while the shop has no server that the bot is in. */
export function placeOf(
  { servers }: Services,
  { serverId, removedAt }: Shop,
): Pick<Job, "servers" | "serverId"> | undefined {
  return servers && serverId && removedAt === undefined ? { servers, serverId } : undefined;
}

/** Runs `work` while nothing else acts on the member's roles. */
export async function withMember<T>(
  { database }: Services,
  shop: Shop,
  memberId: string,
  work: () => Promise<T>,
): Promise<T> {
  const name = `member:${shop.id}:${memberId}`;
  let lease = await database.tryLease(name);
  while (!lease) lease = await sleep(5).then(() => database.tryLease(name));
  try {
    return await work();
  } finally {
    await lease.release();
  }
}

/**
 * Makes a member's roles match what they own. Every change of roles goes through here. A change that no single job
 * asked for counts as bulk work, unless the member is `waiting` for it.
 */
export function reconcile(
  services: Services,
  known: Shop,
  memberId: string,
  { waiting = false } = {},
): Promise<RoleReport> {
  const { db, clock } = services;
  return withMember(services, known, memberId, async () => {
    // Read before the facts: if they change meanwhile, the ticket does too, and the job stays for another run.
    const key = { shop_id: known.id, member_id: memberId };
    const queued = await findRow(db, "role_jobs", key);
    const shop = services.shops.get(known.id);
    const place = shop && placeOf(services, shop);
    if (!shop || !place) return { held: [], troubles: [] };
    const bulk = !waiting && queued?.bulk !== 0;
    const aligned = await alignRoles({ services, shop, memberId, bulk, ...place });
    const queuedMs = aligned.troubles.findLast(isBriefLimit)?.afterMs;
    const troubles = aligned.troubles.filter((trouble) => !isBriefLimit(trouble));

    const job = { ...key, ticket: "", attempts: 0, asked_at: clock(), ...queued, due_at: 0, bulk: Number(bulk) };
    const attempts = job.attempts + 1;
    const waits = troubles
      .filter(({ problem }) => problem.code !== "role-deleted")
      .map((trouble) => waitAfter(trouble, attempts))
      .concat(aligned.truceMs ?? []);
    const unfinished = queuedMs !== undefined || waits.length > 0;
    if (queuedMs !== undefined) await keepRoleJob(db, job);
    else if (unfinished) await keepRoleJob(db, { ...job, attempts, due_at: clock() + Math.ceil(Math.min(...waits)) });
    else if (queued) await endRoleJob(db, queued);
    if (unfinished && (!queued || waiting)) services.signals.emit("roles", shop.id);
    await releaseMessages(services, shop, memberId);
    return { ...aligned, troubles, queuedMs };
  });
}

/** A longer one, such as a ban of the host's address, is a trouble that staff should see. */
function isBriefLimit({ problem, afterMs }: Trouble): boolean {
  return problem.code === "discord-rate-limit" && afterMs !== undefined && afterMs <= MINUTE;
}

function waitAfter({ transient, afterMs }: Trouble, attempts: number): number {
  return afterMs ?? (transient ? backoff(attempts) : Math.min(attempts ** 2 * MINUTE, HOUR));
}
