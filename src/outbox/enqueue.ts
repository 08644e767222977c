import { randomUUID } from "node:crypto";
import type { Card } from "../messages/card.ts";
import type { FeedKind } from "../shops/feed.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, insertRows, updateRows } from "../storage/rows.ts";
import { feedTargets, type Target, warningTargets } from "./destination.ts";

type Content =
  | { eventId: number }
  | { card: Card; memberId?: string }
  | { card: Card; memberId?: undefined; messageId: string }
  | { eventId: number | null; messageId: string };

export interface Queued {
  id: number;
  ref: string;
  destination: string;
}

export async function enqueue(tx: ShopTransaction, targets: Target[], content: Content): Promise<Queued[]> {
  if (targets.length === 0) return [];
  const rows = targets.map(({ destination, routeId, pingRoleId }) => ({
    shop_id: tx.shop.id,
    destination,
    route_id: routeId,
    ping_role_id: pingRoleId ?? null,
    ref: randomUUID().slice(-10),
    state: "pending" as const,
    created_at: tx.now,
    event_id: "eventId" in content ? content.eventId : null,
    card: "card" in content ? JSON.stringify({ timestamp: tx.now, ...content.card }) : null,
    member_id: "card" in content ? (content.memberId ?? null) : null,
    message_id: "messageId" in content ? content.messageId : null,
  }));
  const queued = await insertRows(tx.db, "deliveries", rows, { returning: ["id", "ref", "destination"] });
  for (const { destination } of targets) tx.wake("outbox", destination);
  return queued;
}

/** Changes the card of a delivery that is being held back, and wakes its lane. False if it was discarded. */
export async function amendCard(
  tx: ShopTransaction,
  { id, ref }: Pick<Queued, "id" | "ref">,
  memberId: string,
  amend: (card: Card) => Card | undefined,
): Promise<boolean> {
  const delivery = await findRow(tx.db, "deliveries", { id, ref });
  if (!delivery) return false;
  const card = amend(delivery.card ? JSON.parse(delivery.card) : { body: [] });
  const member_id = delivery.member_id ?? memberId;
  if (card) await updateRows(tx.db, "deliveries", { id }, { card: JSON.stringify(card), member_id });
  tx.wake("outbox", delivery.destination);
  return true;
}

/** For news that staff can turn off. */
export async function postToFeed(tx: ShopTransaction, kind: FeedKind, card: Card, memberId?: string): Promise<void> {
  await enqueue(tx, feedTargets(tx.shop, tx.config, kind), { card, memberId });
}

/** For a warning, or anything else that staff must see. */
export async function tellStaff(tx: ShopTransaction, card: Card, memberId?: string): Promise<void> {
  await enqueue(tx, warningTargets(tx.shop, tx.config), { card, memberId });
}
