import type { Refused } from "../base/outcome.ts";
import { refused } from "../base/outcome.ts";
import type { Answer } from "../marketplaces/client.ts";
import type { ReleaseEvent, Version } from "../marketplaces/events.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { type Card, COLORS } from "../messages/card.ts";
import { readChangelog } from "../messages/changelog/read.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { productOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { findRow, findRows, upsert } from "../storage/rows.ts";
import type { Ledger, ReleasesTable } from "../storage/tables.ts";
import { BRANCHES, isShownToAll } from "./routes.ts";

export interface Release {
  product: string;
  branch: string;
  releasedAt: number;
  version: Version;
}

/** Several times what a message can show. These rows are never pruned. */
const MOST_TEXT = 20_000;

export function storedBranch({ branch = "release" }: Version): string {
  return BRANCHES.find((known) => known === branch.toLowerCase()) ?? "other";
}

export async function keepAsNewest(tx: ShopTransaction, product: string, version: Version, at: number): Promise<void> {
  const clipped = (_name: string, value: unknown): unknown =>
    typeof value === "string" ? value.slice(0, MOST_TEXT) : value;
  const key = { shop_id: tx.shop.id, product, branch: storedBranch(version) };
  await upsert(tx.db, "releases", key, { released_at: at, version: JSON.stringify(version, clipped) });
}

/** Makes an announced release the product's newest on its branch, and returns the one that it follows. */
export async function rememberRelease(
  tx: ShopTransaction,
  product: string,
  { version, polled, occurredAt }: ReleaseEvent,
): Promise<Version | undefined> {
  if (!productOf(tx.shop, product)) return undefined;
  const last = (await newestRelease(tx.db, tx.shop.id, [product], storedBranch(version)))?.version;
  // A poll has been there before its event, with all that the event knows.
  if (last && polled) return undefined;
  await keepAsNewest(tx, product, version, version.publishedAt ?? occurredAt);
  const isAnother = last && (last.id !== version.id || last.label !== version.label);
  if (!isAnother || !marketplaceOf(product).products.versionsCountUp) return undefined;
  return { id: last.id, label: last.label, bytes: last.bytes };
}

/** For a build that comes after its release was announced. */
export async function rememberSystems(tx: ShopTransaction, product: string, version: Version): Promise<void> {
  const last = await newestRelease(tx.db, tx.shop.id, [product], storedBranch(version));
  if (last && last.version.label === version.label)
    await keepAsNewest(tx, product, { ...last.version, systems: version.systems }, last.releasedAt);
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
  return row && toRelease(row);
}

const toRelease = (row: ReleasesTable): Release => ({
  ...row,
  releasedAt: row.released_at,
  version: JSON.parse(row.version),
});

/** Prefers a full release to a beta, and asks the marketplace about a product whose updates all predate the bot. */
export async function latestRelease(
  services: Services,
  shop: Shop,
  product?: string,
): Promise<Release | "none" | Refused> {
  const products = product ? [product] : shop.products.map(({ id }) => id);
  const full = await newestRelease(services.db, shop.id, products, "release");
  if (full) return full;
  const match = { shop_id: shop.id, product: products };
  const rows = products.length > 0 ? await findRows(services.db, "releases", match, { newestBy: "released_at" }) : [];
  const best = rows.find((row) => isShownToAll(shop, row.product, row.branch));
  if (best) return toRelease(best);
  const wanted = products.length === 1 ? products[0] : undefined;
  const answer = wanted && (await askForLatest(services, shop, wanted));
  if (!answer || answer.status === "no") return "none";
  if (answer.status !== "yes") return refused(`${marketplaceOf(wanted).name} is not answering. Try again later.`);
  const { version } = answer;
  return { product: wanted, branch: version.branch ?? "release", releasedAt: version.publishedAt ?? 0, version };
}

async function askForLatest(services: Services, shop: Shop, id: string): Promise<Answer<{ version: Version }>> {
  const client = services.ask(shop, id);
  if (client.latestRelease) return client.latestRelease(id);
  const { group, url } = productOf(shop, id) ?? {};
  const answer = (await client.listReleases?.(id, { group, url, thorough: true })) ?? { status: "no" };
  if (answer.status !== "yes") return answer;
  const [version] = (answer.lists ?? [])
    .flatMap(({ releases }) => releases.find(({ ready }) => ready)?.version ?? [])
    .filter((each) => isShownToAll(shop, id, storedBranch(each)))
    .sort(
      (a, b) =>
        Number(b.branch === undefined) - Number(a.branch === undefined) || (b.publishedAt ?? 0) - (a.publishedAt ?? 0),
    );
  return version ? { status: "yes", version } : { status: "no" };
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
    fields: [
      ...(version.systems?.length
        ? [{ name: "Systems", value: rich`${version.systems.map(({ name }) => name).join(", ")}` }]
        : []),
      ...(version.knownIssues ? [{ name: "Known issues", value: readChangelog(version.knownIssues) }] : []),
    ],
    timestamp: releasedAt || undefined,
  };
}
