import { messageOf } from "../../../base/problem.ts";
import { stands } from "../../../customers/purchases.ts";
import { purchasesOf } from "../../../customers/records.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import type { Services } from "../../../services.ts";
import type { Shop } from "../../../shops/shop.ts";
import { readState } from "../../../shops/state.ts";
import { unlessBusy } from "../../../storage/lease.ts";
import type { Listed } from "../../inspection.ts";
import { type Asking, eachProduct, type Look } from "../look.ts";
import { fillInNames } from "./names.ts";
import { scanBuyers } from "./scan.ts";

/** A longer list is finished after the round, so that it does not hold up the shop's other products. */
const PAGES_IN_A_ROUND = 5;

/** Turns what is new in a product's list of buyers into records and events. The first look is the import. */
export const lookAtBuyers: Look = (looking) => scanBuyers(looking, { mostPages: PAGES_IN_A_ROUND });

/** Reads on in the lists that a round or a restart left unfinished, and imports those of new products. */
export async function finishLists(services: Services, shop: Shop): Promise<void> {
  for (const asking of eachProduct(services, shop)) {
    const { id } = asking.product;
    const list = await readState(services.db, shop.id, `buyers:${id}`);
    // One that failed is the next round's to try.
    if (list && (!list.hurry || list.problem)) continue;
    await scanBuyers(asking).catch((error) =>
      services.log.error(`Reading the buyers of ${id} failed, and will be tried again: ${messageOf(error)}`),
    );
  }
}

/** Begins a new product's import without waiting for a round, and looks up a few names. */
export async function importBuyers(services: Services, shop: Shop): Promise<void> {
  await finishLists(services, shop);
  await unlessBusy(services.database, `buyer-names:${shop.id}`, () => fillInNames(services, shop));
}

/** For the re-check: reads each imported list afresh, unless together they are longer than `mostPages`. */
export async function rereadLists(
  services: Services,
  shop: Shop,
  { mostPages, goOn }: { mostPages: number; goOn(): boolean },
): Promise<Listed> {
  const { db, config } = services;
  const listOf = (product: string) => readState(db, shop.id, `buyers:${product}`);
  let pages = 0;
  for (const { id } of shop.products) pages += (await listOf(id))?.whole?.pages ?? 0;
  if (config.POLL_SECONDS === 0 || pages > mostPages) return async () => false;

  const scans = new Map<string, number>();
  const unread = new Set<string>();
  for (const asking of eachProduct(services, shop)) {
    const { id } = asking.product;
    const before = await listOf(id);
    const outcome = before?.imported ? await scanBuyers(asking, { afresh: true, goOn }) : undefined;
    // An empty list vouches for nobody, so whoever has a purchase of its product is asked about.
    if (outcome === "ok") scans.set(id, (await listOf(id))?.whole?.id ?? Number.POSITIVE_INFINITY);
    else if (!before?.rest || !(await isFree(asking))) unread.add(marketplaceOf(id).id);
  }
  return async ({ marketplace, account, checked_at }) => {
    if (checked_at === null || unread.has(marketplace) || scans.size === 0) return false;
    const standing = (await purchasesOf(db, shop.id, account)).filter(stands);
    return standing.every(
      ({ product, listed_in }) => (listed_in ?? -1) >= (scans.get(product) ?? Number.POSITIVE_INFINITY),
    );
  };
}

async function isFree({ client, product }: Asking): Promise<boolean> {
  const answer = await client.covers?.(product.id);
  return answer?.status === "yes" && answer.free === true;
}
