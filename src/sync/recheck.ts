import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE } from "../base/clock.ts";
import { recordCheck } from "../customers/checks.ts";
import { endBulk } from "../roles/bulk.ts";
import { reconcile } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import { inBackground, type Shop } from "../shops/shop.ts";
import { clearState, readState, writeState } from "../shops/state.ts";
import { findRow } from "../storage/rows.ts";
import type { Inspection, Silences } from "./answers.ts";
import { watchApiKeys } from "./api-keys.ts";
import { isAccount } from "./brake.ts";
import { inspectMember, inspectPurchase, newInspection } from "./inspection.ts";
import { applyFindings } from "./losses.ts";
import { beginPass, EVERY } from "./pass.ts";
import { rereadLists } from "./poll/buyers/lists.ts";
import { inspectProvisional } from "./provisional.ts";
import { openSuspicions, suspect } from "./suspicions.ts";

export interface RecheckReport {
  total: number;
  checked: number;
  /** Members about whom a marketplace gave no clear answer. */
  unanswered: number;
  /** Members whose roles Discord would not change. */
  troubled: number;
  given: number;
  removed: number;
  /** Those whose losses wait for staff to confirm them. */
  held: string[];
}

interface RecheckOptions {
  /** Staff have seen the losses that the brake holds back. */
  confirmed?: boolean;
  /** Leaves out the members whom an unfinished re-check has reached. */
  resume?: boolean;
  onProgress?(checked: number, total: number): void;
}

export async function recheckIfDue(services: Services, shop: Shop): Promise<void> {
  const due = (await readState(services.db, shop.id, "recheck-due")) ?? 0;
  // A time that is too far ahead was set by a wrong clock.
  if (due <= services.clock() || due > services.clock() + EVERY) await recheck(services, shop, { resume: true });
}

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
  const { beganAt, proven, resumed, total, done, waiting } = await beginPass(services, shop, options.resume);
  const report: RecheckReport = {
    total,
    checked: done.length,
    unanswered: done.filter(({ answered }) => !answered).length,
    troubled: 0,
    given: 0,
    removed: 0,
    held: [],
  };

  const silences: Silences = new Map();
  let againInMs = Number.POSITIVE_INFINITY;

  async function note(inspection: Inspection): Promise<void> {
    await suspect(services, shop, inspection.losses);
    againInMs = Math.min(againInMs, inspection.againInMs ?? againInMs);
    const known = proven.size;
    for (const product of inspection.proven) proven.add(product);
    if (proven.size > known) await writeState(db, shop.id, "recheck", { beganAt, proven: [...proven] });
  }
  // A long re-check must use an API key or a product that staff enter meanwhile.
  const asker = (): Shop => inBackground(services.shops.get(shop.id) ?? shop);

  // Staff who ask for a re-check should not wait for lists that take longer than asking about each member.
  const mostPages = options.resume ? Number.POSITIVE_INFINITY : total;
  // A pass that a pause keeps cutting short has read them at its start.
  const listed = resumed ? undefined : await rereadLists(services, shop, { mostPages, goOn });

  for (const memberId of waiting) {
    if (!goOn()) return report;
    const inspection = await inspectMember(services, asker(), memberId, silences, listed);
    await note(inspection);
    if (inspection.unanswered) report.unanswered++;
    // Whoever was put off stays at the front of the line. Their roles are looked at once, and not at every attempt.
    const putOff = inspection.againInMs !== undefined;
    if (!(putOff && resumed) && (await reconcile(services, shop, memberId)).troubles.length > 0) report.troubled++;
    if (!putOff)
      await recordCheck(db, shop.id, memberId, { checked_at: clock(), answered: Number(!inspection.unanswered) });
    report.checked++;
    options.onProgress?.(report.checked, report.total);
    if (report.checked < total) await sleep(putOff && resumed ? 0 : services.paceMs);
  }
  await note(await inspectOthers(services, asker(), beganAt, goOn));
  if (!goOn()) return report;

  const losers = await openSuspicions(db, shop);
  const survey = { asked: report.total - report.unanswered, proven, confirmed: options.confirmed };
  report.held = (await applyFindings(services, shop, beganAt, survey)).held;
  for (const memberId of new Set(losers.map(({ who }) => who)))
    if (!isAccount(memberId)) await reconcile(services, shop, memberId);
  await endBulk(services, shop);
  await watchApiKeys(services, asker(), { now: true });
  await writeState(db, shop.id, "recheck-due", clock() + Math.min(Math.max(againInMs, MINUTE), EVERY));
  if (againInMs === Number.POSITIVE_INFINITY) await clearState(db, shop.id, "recheck");
  return { ...report, ...(await changesSince(services, shop, lastEntry?.id ?? 0)) };
}

/** The losses that no member's turn brings up again: keys on trust, and the purchases of accounts that nobody has linked. */
async function inspectOthers(services: Services, shop: Shop, since: number, goOn: () => boolean): Promise<Inspection> {
  const inspection = { ...newInspection(), losses: await inspectProvisional(services, shop) };
  for (const { who, subject: account, product, last_at } of await openSuspicions(services.db, shop)) {
    if (who !== account || last_at >= since || !goOn()) continue;
    const purchase = await findRow(services.db, "purchases", { shop_id: shop.id, account, product });
    if (purchase) await inspectPurchase(services, shop, purchase, inspection);
  }
  return inspection;
}

async function changesSince(
  { db }: Services,
  shop: Shop,
  entryId: number,
): Promise<{ given: number; removed: number }> {
  const changes = await db
    .selectFrom("audit")
    .select("action")
    .where("id", ">", entryId)
    .where("shop_id", "=", shop.id)
    .execute();
  const count = (action: string): number => changes.filter((change) => change.action === action).length;
  return { given: count("role-given"), removed: count("role-removed") };
}
