import { setTimeout as sleep } from "node:timers/promises";
import { type Card, COLORS } from "../chat/card.ts";
import { STEPS } from "../chat/steps.ts";
import { joinInline, member, rich } from "../chat/text/rich.ts";
import { HOUR } from "../clock.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";
import { inspectMember, type Loss, SILENCES_IN_AN_OUTAGE, type Silences } from "./inspection.ts";
import { reconcile } from "./reconcile.ts";
import { allMembers } from "./records.ts";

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

/** So many at once points to a wrong API key or a marketplace's fault more than to refunds. */
function isUnusual(losers: number, members: number): boolean {
  return losers >= 50 || (losers >= 3 && losers > members / 5);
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
    const inspection = await inspectMember(services, shop, memberId, silences);
    if (inspection.unanswered) report.unanswered++;
    losses.push(...inspection.losses);
    for (const product of inspection.proven) proven.add(product);
    if ((await reconcile(services, shop, memberId)).troubles.length > 0) report.troubled++;
    report.checked++;
    options.onProgress?.(report.checked, report.total);
  }

  const believed = losses.filter((loss) => !loss.weak || proven.has(loss.product));
  report.held = await applyLosses(services, shop, believed, report, options);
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

/** Returns the members whose losses were held back. */
async function applyLosses(
  services: Services,
  shop: Shop,
  losses: Loss[],
  report: RecheckReport,
  { confirmed }: RecheckOptions,
): Promise<string[]> {
  const heldBefore = new Set(await readState(services.db, shop.id, "held-losses"));
  const losers = new Set(losses.map((loss) => loss.memberId));
  const unapproved = [...losers].filter((memberId) => !(confirmed && heldBefore.has(memberId)));
  const held = new Set(isUnusual(unapproved.length, report.total - report.unanswered) ? unapproved : []);

  for (const loss of losses) if (!held.has(loss.memberId)) await inShop(services, shop, loss.apply);
  for (const memberId of losers) if (!held.has(memberId)) await reconcile(services, shop, memberId);
  await inShop(services, shop, async (tx) => {
    await writeState(tx.db, shop.id, "held-losses", [...held]);
    if ([...held].some((memberId) => !heldBefore.has(memberId))) await tellStaff(tx, heldCard([...held], report.total));
  });
  return [...held];
}

export function heldCard(held: string[], total: number): Card {
  const some = joinInline(held.slice(0, 20).map(member));
  return {
    title: "A re-check stopped before removing roles",
    color: COLORS.warning,
    body: rich`The marketplace says that ${held.length} of ${total} members no longer own what they had. That is unusual, so nothing was taken from them.\n${some}${held.length > 20 ? " and more" : ""}\n\nCheck a few with \`/customer lookup\`, and the API key with \`/doctor\`. If it is right, confirm below or run \`/role sync confirm:true\`.`,
    buttons: [{ label: "Check again and remove their roles", step: STEPS.confirmSync, style: "danger" }],
  };
}
