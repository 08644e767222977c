import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import type { BuyerEvent } from "../marketplaces/events.ts";
import { kindThatMeans, marketplaceOf } from "../marketplaces/index.ts";
import { ownId } from "../marketplaces/products.ts";
import { COLORS } from "../messages/card.ts";
import { count } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import { productOf, titleOf } from "../shops/products.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { act, record } from "./record.ts";

// What a list shows has changed the records already. Its event commits with that change, and so skips the inbox.

/** How many of a product's sales, or of its losses, are announced at once. */
export const MOST_ANNOUNCED = 10;

/** Written into the statement, so that the partial index is used. */
const DUE = sql<boolean>`state = 'due'`;

/** Announces the sales that only a list has told of, oldest first. Of too many, the newest are. */
export async function announceDueSales(tx: ShopTransaction, product: string): Promise<void> {
  const { db, shop } = tx;
  const ofProduct = { shop_id: shop.id, product };
  const due = db
    .selectFrom("sales")
    .where((eb) => eb.and(ofProduct))
    .where(DUE);
  const newest = await due.selectAll().orderBy("at", "desc").orderBy("account", "desc").limit(MOST_ANNOUNCED).execute();
  if (newest.length === 0) return;
  const settle = db
    .updateTable("sales")
    .where((eb) => eb.and(ofProduct))
    .where(DUE);
  for (const { account, at } of newest)
    await settle.set({ state: "told" }).where("account", "=", account).where("at", "=", at).execute();
  const left = Number((await settle.set({ state: "silent" }).executeTakeFirst()).numUpdatedRows);
  if (left > 0)
    await tellStaff(tx, {
      title: "Some purchases were not announced",
      color: COLORS.quiet,
      body: rich`Many people bought **${titleOf(shop, product)}** since Shopbell last looked, so it announces only the newest ${MOST_ANNOUNCED}. It left out ${count(left, "earlier purchase")}, which the dashboard still counts.`,
    });
  for (const { account, at } of newest.toReversed()) await recordFound(tx, "purchase", { account, product, at });
}

/** Polling gives neither the time nor the reason. Past the cap, the event is only recorded and counted. */
export function announceEndedAccess(
  tx: ShopTransaction,
  account: string,
  product: string,
  quietly: boolean,
): Promise<void> {
  return recordFound(tx, "refund", { account, product, at: tx.now }, quietly);
}

async function recordFound(
  tx: ShopTransaction,
  means: "purchase" | "refund",
  { account, product: id, at }: { account: string; product: string; at: number },
  quietly = false,
): Promise<void> {
  const [kind, sold] = [kindThatMeans(id, means), productOf(tx.shop, id)];
  if (!kind || !sold) return;
  const { publicKey: _key, group: _group, ...product } = sold;
  const store = marketplaceOf(id).id;
  const key = `${store}:listed:${randomUUID()}`;
  const event = { kind, key, store, occurredAt: at, test: false, polled: true, product, userId: ownId(account) };
  const arrival = { event: event as BuyerEvent, payload: JSON.stringify(event), received_at: tx.now };
  await record(tx, [arrival], quietly ? async () => undefined : act);
}
