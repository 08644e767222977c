import { randomBytes } from "node:crypto";
import type { Card } from "../messages/card.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { staffTargets, type Target } from "./destination.ts";

type Content = { eventId: number } | { card: Card; memberId?: string } | { eventId: number | null; messageId: string };

export async function enqueue(tx: ShopTransaction, targets: Target[], content: Content): Promise<void> {
  if (targets.length === 0) return;
  const rows = targets.map(({ destination, routeId, pingRoleId }) => ({
    shop_id: tx.shop.id,
    destination,
    route_id: routeId,
    ping_role_id: pingRoleId ?? null,
    ref: randomBytes(5).toString("hex"),
    state: "pending" as const,
    created_at: tx.now,
    event_id: "eventId" in content ? content.eventId : null,
    card: "card" in content ? JSON.stringify({ timestamp: tx.now, ...content.card }) : null,
    member_id: "card" in content ? (content.memberId ?? null) : null,
    message_id: "messageId" in content ? content.messageId : null,
  }));
  await tx.db.insertInto("deliveries").values(rows).execute();
  for (const { destination } of targets) tx.wake("outbox", destination);
}

export function tellStaff(tx: ShopTransaction, card: Card, memberId?: string): Promise<void> {
  return enqueue(tx, staffTargets(tx.shop, tx.config), { card, memberId });
}
