import { marketplaceOf } from "../../marketplaces/index.ts";
import type { Queued } from "../../outbox/enqueue.ts";
import { ANY_PRODUCT } from "../../shops/products.ts";
import { hasCredential, type Shop } from "../../shops/shop.ts";
import type { ShopTransaction } from "../../shops/transaction.ts";
import { findRows, insertNew, updateRows } from "../../storage/rows.ts";
import type { GatheringsTable, Ledger } from "../../storage/tables.ts";

// A message to staff is queued with the fact that it tells of, and then gathers the role changes that follow. Each
// change is stored in the commit that records it, so a crash can neither lose one nor tell it twice.

export type Gathering = GatheringsTable;

export interface RoleChange {
  action: "role-given" | "role-removed" | "role-withheld";
  roleId: string;
}

export function changesOf({ changes }: Gathering): RoleChange[] {
  return JSON.parse(changes);
}

export function gatheringsOf(db: Ledger, shopId: string, memberId: string): Promise<Gathering[]> {
  return findRows(db, "gatherings", { shop_id: shopId, member_id: memberId }, { newestBy: "delivery_id" });
}

/** Has these messages wait for the members' roles. Bulk work has its summary instead. `first` is a change that is made already. */
export async function gatherRoles(
  { db, shop, config, bulk }: ShopTransaction,
  messages: Queued[],
  memberIds: string[],
  { news, product, first }: { news: Gathering["news"]; product?: string; first?: RoleChange },
): Promise<void> {
  const hasRoles = config.DISCORD_TOKEN && shop.serverId && shop.removedAt === undefined && shop.roleRules.length > 0;
  if (!first && (bulk || !hasRoles)) return;
  const common = { shop_id: shop.id, news, product, changes: JSON.stringify(first ? [first] : []) };
  const rows = memberIds.flatMap((member_id) =>
    messages.map(({ id, ref, destination }) => ({ ...common, member_id, ref, destination, delivery_id: id })),
  );
  await insertNew(db, "gatherings", ...rows);
}

/** A new link earns nothing until the account's purchases have been read, if the shop can read them. */
export function newsOfLink(shop: Shop, account: string): Gathering["news"] {
  return hasCredential(shop, marketplaceOf(account).apiKey) ? "unread-link" : "entry";
}

/** Whatever came of reading them, the link's message waits for that no longer. */
export async function notePurchasesRead(db: Ledger, shopId: string, memberId: string): Promise<void> {
  await updateRows(db, "gatherings", { shop_id: shopId, member_id: memberId, news: "unread-link" }, { news: "entry" });
}

/** Adds a change to the message that best explains it, in each place. Returns the places that had one. */
export async function gatherChange(
  { db, shop }: ShopTransaction,
  memberId: string,
  change: RoleChange,
): Promise<string[]> {
  const unfitting = change.action === "role-removed" ? "purchase" : "refund";
  const earners = shop.roleRules.filter(({ roleId }) => roleId === change.roleId).map(({ product }) => product);
  const explains = ({ product }: Gathering): number =>
    Number(product === null || earners.includes(product) || earners.includes(ANY_PRODUCT));
  const fitting = (await gatheringsOf(db, shop.id, memberId)).filter(({ news }) => news !== unfitting);
  const places: string[] = [];
  for (const gathering of fitting.sort((a, b) => explains(b) - explains(a))) {
    if (places.includes(gathering.destination)) continue;
    places.push(gathering.destination);
    const changes = JSON.stringify([...changesOf(gathering), change]);
    await updateRows(db, "gatherings", { ref: gathering.ref, member_id: memberId }, { changes });
  }
  return places;
}
