import { type Card, COLORS } from "../chat/card.ts";
import { readChangelog } from "../chat/text/changelog.ts";
import { rich } from "../chat/text/rich.ts";
import type { PatchKitEvent, UpdateEvent, Version } from "../marketplaces/events.ts";
import { idInStore, storeOf } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { Ledger } from "../storage/tables.ts";
import { BRANCHES, branchOf } from "./routes.ts";

export interface Release {
  product: string;
  branch: string;
  releasedAt: number;
  version: Version;
}

/** Several times what a message can show. These rows are never pruned. */
const MOST_TEXT = 20_000;

/** Keeps each product's newest version per branch, and tells a PatchKit event which version it follows. */
export async function rememberRelease(
  tx: ShopTransaction,
  eventId: number,
  event: UpdateEvent | PatchKitEvent,
): Promise<void> {
  if (!productOf(tx.shop, event.product.id)) return;
  const branch = BRANCHES.find((known) => known === branchOf(event)) ?? "other";
  const releasedAt = event.version.publishedAt ?? event.occurredAt;
  const last = await newestRelease(tx.db, tx.shop.id, [event.product.id], branch);
  if (last && isLater(last, event.version, releasedAt)) return;
  if (last && event.store === "patchkit" && last.version.id !== event.version.id) {
    const { id, label, bytes } = last.version;
    const followed = JSON.stringify({ ...event, previous: { id, label, bytes } });
    await tx.db.updateTable("events").set({ event: followed }).where("id", "=", eventId).execute();
  }
  const clipped = (_name: string, value: unknown): unknown =>
    typeof value === "string" ? value.slice(0, MOST_TEXT) : value;
  const newest = { released_at: releasedAt, version: JSON.stringify(event.version, clipped) };
  await tx.db
    .insertInto("releases")
    .values({ shop_id: tx.shop.id, product: event.product.id, branch, ...newest })
    .onConflict((conflict) => conflict.columns(["shop_id", "product", "branch"]).doUpdateSet(newest))
    .execute();
}

/** PatchKit's dates may be unreadable, and then a late retry looks new. Its version IDs count up. */
function isLater(known: Release, version: Version, releasedAt: number): boolean {
  const byId = Number(known.version.id) - Number(version.id);
  return storeOf(known.product) === "patchkit" && !Number.isNaN(byId) ? byId > 0 : known.releasedAt > releasedAt;
}

export async function newestRelease(
  db: Ledger,
  shopId: string,
  products: string[],
  branch?: string,
): Promise<Release | undefined> {
  if (products.length === 0) return undefined;
  const row = await db
    .selectFrom("releases")
    .selectAll()
    .where((eb) => eb.and({ shop_id: shopId, branch }))
    .where("product", "in", products)
    .orderBy("released_at", "desc")
    .limit(1)
    .executeTakeFirst();
  return row && { ...row, releasedAt: row.released_at, version: JSON.parse(row.version) };
}

/** Prefers a full release to a beta, and asks Polymart about a product whose updates all predate the bot. */
export async function latestRelease(
  services: Services,
  shop: Shop,
  product?: string,
): Promise<Release | "none" | "unknown"> {
  const products = product ? [product] : shop.products.map(({ id }) => id);
  const best =
    (await newestRelease(services.db, shop.id, products, "release")) ??
    (await newestRelease(services.db, shop.id, products));
  if (best) return best;
  const wanted = products.length === 1 ? products[0] : undefined;
  if (!wanted || storeOf(wanted) !== "polymart") return "none";
  const answer = await services.polymart.product(idInStore(wanted));
  if (answer.status === "unknown") return "unknown";
  if (answer.status === "missing" || !answer.latest) return "none";
  const version = answer.latest;
  return { product: wanted, branch: version.branch ?? "release", releasedAt: version.publishedAt ?? 0, version };
}

export function releaseCard(shop: Shop, { product: id, branch, releasedAt, version }: Release): Card {
  const product = productOf(shop, id);
  const url = version.url ?? product?.url;
  return {
    title: [product?.title, version.label, branch !== "release" && `(${branch})`].filter(Boolean).join(" "),
    url,
    moreUrl: url,
    color: COLORS.info,
    body: [...(version.title ? rich`**${version.title}**` : []), ...readChangelog(version.changelog ?? "")],
    fields: version.knownIssues ? [{ name: "Known issues", value: readChangelog(version.knownIssues) }] : [],
    timestamp: releasedAt || undefined,
  };
}
