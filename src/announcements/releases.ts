import type { Refused } from "../base/outcome.ts";
import { refused } from "../base/outcome.ts";
import type { BuildEvent, UpdateEvent, Version } from "../marketplaces/events.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { type Card, COLORS } from "../messages/card.ts";
import { readChangelog } from "../messages/changelog/read.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, upsert } from "../storage/rows.ts";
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

/** Keeps each product's newest version per branch, and returns the one that it follows, if the event does not say. */
export async function rememberRelease(
  tx: ShopTransaction,
  event: UpdateEvent | BuildEvent,
): Promise<Version | undefined> {
  if (!productOf(tx.shop, event.product.id)) return undefined;
  const branch = BRANCHES.find((known) => known === branchOf(event)) ?? "other";
  const releasedAt = event.version.publishedAt ?? event.occurredAt;
  const last = await newestRelease(tx.db, tx.shop.id, [event.product.id], branch);
  if (last && isLater(last, event.version, releasedAt)) return undefined;
  const clipped = (_name: string, value: unknown): unknown =>
    typeof value === "string" ? value.slice(0, MOST_TEXT) : value;
  const newest = { released_at: releasedAt, version: JSON.stringify(event.version, clipped) };
  await upsert(tx.db, "releases", { shop_id: tx.shop.id, product: event.product.id, branch }, newest);
  if (!last || !marketplaceOf(event.store).products.versionsCountUp || last.version.id === event.version.id)
    return undefined;
  return { id: last.version.id, label: last.version.label, bytes: last.version.bytes };
}

/** Where dates may be unreadable, a late retry looks new, so the version's ID decides. */
function isLater(known: Release, version: Version, releasedAt: number): boolean {
  const byId = Number(known.version.id) - Number(version.id);
  return marketplaceOf(known.product).products.versionsCountUp && !Number.isNaN(byId)
    ? byId > 0
    : known.releasedAt > releasedAt;
}

export async function newestRelease(
  db: Ledger,
  shopId: string,
  products: string[],
  branch?: string,
): Promise<Release | undefined> {
  if (products.length === 0) return undefined;
  const row = await findRow(
    db,
    "releases",
    { shop_id: shopId, branch, product: products },
    { newestBy: "released_at" },
  );
  return row && { ...row, releasedAt: row.released_at, version: JSON.parse(row.version) };
}

/** Prefers a full release to a beta, and asks the marketplace about a product whose updates all predate the bot. */
export async function latestRelease(
  services: Services,
  shop: Shop,
  product?: string,
): Promise<Release | "none" | Refused> {
  const products = product ? [product] : shop.products.map(({ id }) => id);
  const best =
    (await newestRelease(services.db, shop.id, products, "release")) ??
    (await newestRelease(services.db, shop.id, products));
  if (best) return best;
  const wanted = products.length === 1 ? products[0] : undefined;
  const answer = wanted && (await services.ask(shop, wanted).latestRelease?.(wanted));
  if (!answer || answer.status === "no") return "none";
  if (answer.status !== "yes") return refused(`${marketplaceOf(wanted).name} is not answering. Try again later.`);
  const { version } = answer;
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
