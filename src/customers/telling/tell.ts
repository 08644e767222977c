import { accountOf, type KnownEvent } from "../../marketplaces/events.ts";
import { EVENTS } from "../../marketplaces/index.ts";
import { COLORS, type RichText } from "../../messages/card.ts";
import { feedTargets, staffTargets } from "../../outbox/destination.ts";
import { amendCard, enqueue, type Queued } from "../../outbox/enqueue.ts";
import type { ShopTransaction } from "../../shops/transaction.ts";
import type { AuditEntry } from "../audit-words.ts";
import { membersOfAccount } from "../records.ts";
import { gatherChange, gatheringsOf, gatherRoles, newsOfLink, type RoleChange } from "./gather.ts";

/** What asking a marketplace brings to light, often in the course of something that staff are about to be told. */
const FINDINGS: AuditEntry["action"][] = ["purchase-lapsed", "purchase-reinstated", "key-lapsed", "key-confirmed"];

/** A change that comes with a reason of its own is no part of another message. */
function roleChangeOf({ action, roleId, detail }: AuditEntry): RoleChange | undefined {
  const isChange = action === "role-given" || action === "role-removed" || action === "role-withheld";
  return isChange && roleId && !detail ? { action, roleId } : undefined;
}

/** Tells staff of audit entries: as part of the message that they follow from, or else in one of their own. */
export async function tellOfEntries(tx: ShopTransaction, entries: AuditEntry[], body: RichText): Promise<void> {
  const [first] = entries;
  if (!first) return;
  const { memberId } = first;
  const change = entries.length === 1 ? roleChangeOf(first) : undefined;
  let told: string[] = [];
  if (memberId && change) told = await gatherChange(tx, memberId, change);
  else if (memberId && FINDINGS.includes(first.action)) told = await joinEntry(tx, memberId, body);

  const kind = first.roleId ? "roles" : "customers";
  const targets = feedTargets(tx.shop, tx.config, kind).filter(({ destination }) => !told.includes(destination));
  const members = [...new Set(entries.flatMap((entry) => entry.memberId ?? []))];
  if (change && memberId) {
    // The rest of the same reconciliation joins this message, so the change is gathered like those.
    const messages = await enqueue(tx, targets, { card: { color: COLORS.quiet, body: [] }, memberId });
    return gatherRoles(tx, messages, members, { news: "roles", first: change });
  }
  const messages = await enqueue(tx, targets, { card: { color: COLORS.quiet, body }, memberId });
  const news = first.action === "linked" && first.account ? newsOfLink(tx.shop, first.account) : "entry";
  await gatherRoles(tx, messages, members, { news, product: entries.length === 1 ? first.product : undefined });
}

/** Returns the places that had a message waiting which the lines could join. */
async function joinEntry(tx: ShopTransaction, memberId: string, lines: RichText): Promise<string[]> {
  const places: string[] = [];
  for (const { news, destination, delivery_id: id, ref } of await gatheringsOf(tx.db, tx.shop.id, memberId)) {
    if ((news !== "entry" && news !== "unread-link") || places.includes(destination)) continue;
    if (await amendCard(tx, { id, ref }, memberId, (card) => ({ ...card, body: [...card.body, ...lines] })))
      places.push(destination);
  }
  return places;
}

/** Has the staff's copies of a purchase or a refund say which roles came or went. */
export async function addRolesToEvent(tx: ShopTransaction, event: KnownEvent, messages: Queued[]): Promise<void> {
  const { means } = EVENTS[event.kind];
  if (event.test || !("userId" in event) || (means !== "purchase" && means !== "refund")) return;
  if (tx.shop.roleRules.length === 0) return;
  const staff = staffTargets(tx.shop, tx.config).map(({ destination }) => destination);
  const forStaff = messages.filter(({ destination }) => staff.includes(destination));
  const members = await membersOfAccount(tx.db, tx.shop.id, accountOf(event));
  await gatherRoles(tx, forStaff, members, { news: means, product: event.product.id });
}
