import { setTimeout as sleep } from "node:timers/promises";
import { HOUR } from "../base/clock.ts";
import { allMembers } from "../customers/records.ts";
import { reconcile } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inBackground } from "../shops/shop.ts";
import { writeState } from "../shops/state.ts";
import { inspectMember, SILENCES_IN_AN_OUTAGE, type Silences } from "./inspection.ts";
import type { Loss } from "./losses.ts";
import { applyLosses } from "./losses.ts";

export interface RecheckReport {
  total: number;
  checked: number;
  /** Members about whom a marketplace gave no clear answer. */
  unanswered: number;
  /** Members whose roles Discord would not change. */
  troubled: number;
  given: number;
  removed: number;
  /** Members whose losses wait for staff to confirm them. */
  held: string[];
}

interface RecheckOptions {
  /** Staff have seen the losses that the last run held back. */
  confirmed?: boolean;
  onProgress?(checked: number, total: number): void;
}

const EVERY = 6 * HOUR;
const AFTER_OUTAGE = HOUR;

/** Checks every customer against the marketplaces and Discord, at a gentle pace, to catch what webhooks missed. */
export async function recheck(
  services: Services,
  shop: Shop,
  options: RecheckOptions = {},
): Promise<RecheckReport | "busy"> {
  const lease = await services.database.tryLease(`recheck:${shop.id}`);
  if (!lease) return "busy";
  try {
    return await run(services, shop, options, () => lease.held() && !services.stopping.aborted);
  } finally {
    await lease.release();
  }
}

async function run(
  services: Services,
  shop: Shop,
  options: RecheckOptions,
  goOn: () => boolean,
): Promise<RecheckReport> {
  const { db, clock } = services;
  const lastEntry = await db.selectFrom("audit").select("id").orderBy("id", "desc").limit(1).executeTakeFirst();
  const members = await allMembers(db, shop.id);
  const report: RecheckReport = {
    total: members.length,
    checked: 0,
    unanswered: 0,
    troubled: 0,
    given: 0,
    removed: 0,
    held: [],
  };
  const losses: Loss[] = [];
  const proven = new Set<string>();
  const silences: Silences = new Map();
  for (const memberId of members) {
    if (report.checked > 0) await sleep(services.paceMs);
    if (!goOn()) return report;
    const inspection = await inspectMember(services, inBackground(shop), memberId, silences);
    if (inspection.unanswered) report.unanswered++;
    losses.push(...inspection.losses);
    for (const product of inspection.proven) proven.add(product);
    if ((await reconcile(services, shop, memberId)).troubles.length > 0) report.troubled++;
    report.checked++;
    options.onProgress?.(report.checked, report.total);
  }

  report.held = await applyLosses(services, shop, losses, { ...report, proven, confirmed: options.confirmed });
  for (const memberId of new Set(losses.map((loss) => loss.memberId))) await reconcile(services, shop, memberId);
  const outage = [...silences.values()].some((inARow) => inARow >= SILENCES_IN_AN_OUTAGE);
  await writeState(db, shop.id, "recheck-due", clock() + (outage ? AFTER_OUTAGE : EVERY));
  const changes = await db
    .selectFrom("audit")
    .select("action")
    .where("id", ">", lastEntry?.id ?? 0)
    .where("shop_id", "=", shop.id)
    .execute();
  report.given = changes.filter(({ action }) => action === "role-given").length;
  report.removed = changes.filter(({ action }) => action === "role-removed").length;
  return report;
}
