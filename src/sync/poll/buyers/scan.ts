import { HOUR } from "../../../base/clock.ts";
import { announceDueSales } from "../../../intake/polled-buyers.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { valuesOf } from "../../../marketplaces/marketplace.ts";
import { endBulk } from "../../../roles/bulk.ts";
import type { BuyerList, BuyerScan } from "../../../shops/buyer-list.ts";
import { productOf } from "../../../shops/products.ts";
import { hasCredential } from "../../../shops/shop.ts";
import { clearState, readState, writeState } from "../../../shops/state.ts";
import { inShop } from "../../../shops/transaction.ts";
import type { Asking, Looked } from "../look.ts";
import { confirmEnded, doubtEmptiness } from "./ended.ts";
import { takePage } from "./page.ts";
import { advance, beginRound, flawIn, newList, newScan, startOver } from "./progress.ts";
import { leaseOfList } from "./wake.ts";

/** A list that no key can read, or that is flawed again and again, is not worth its requests in every round. */
const REST = HOUR;
const FLAWS_BEFORE_REST = 3;
const TRIES_OF_A_CURSOR = 3;

interface ScanOptions {
  /** What is left over is taken up by the next call. */
  mostPages?: number;
  /** Reads the whole list now, whether or not it seems to have changed. */
  afresh?: boolean;
  goOn?(): boolean;
}

interface Scanning extends Asking {
  list: BuyerList;
  /** Leaves the list alone for a while. */
  rest(): void;
}

/** Reads one page of an idle product's buyers, and more if something has changed. Does nothing while another call runs. */
export async function scanBuyers(asking: Asking, options: ScanOptions = {}): Promise<Looked> {
  const { services, shop, product, client } = asking;
  const { apiKey } = marketplaceOf(product.id);
  if (!client.listBuyers || !hasCredential(shop, apiKey)) return undefined;
  const lease = await services.database.tryLease(leaseOfList(shop, product.id));
  if (!lease) return undefined;
  try {
    const { db, clock, vault, stopping } = services;
    const list = (await readState(db, shop.id, `buyers:${product.id}`)) ?? newList(clock());
    const keys = vault.fingerprint("api-key", valuesOf(shop.secrets, apiKey).join());
    const resting = list.rest?.keys === keys && clock() < list.rest.until && list.rest.until <= clock() + REST;
    if (resting && !options.afresh) return list.problem ? { reason: list.problem } : undefined;
    list.rest = undefined;
    const rest = (): void => {
      list.rest = { until: clock() + REST, keys };
    };
    const goOn = (): boolean => lease.held() && !stopping.aborted && (options.goOn?.() ?? true);
    return await readOn({ ...asking, list, rest }, { ...options, goOn });
  } finally {
    await lease.release();
  }
}

async function readOn(scanning: Scanning, { mostPages, afresh, goOn }: ScanOptions): Promise<Looked> {
  const { services, shop, product, list } = scanning;
  if (afresh) startOver(list, true);
  else beginRound(list, services.clock());
  for (let pages = 1; goOn?.(); pages++) {
    const outcome = await readPage(scanning);
    list.problem = typeof outcome === "object" ? outcome.reason : undefined;
    if (!list.hurry && outcome === "ok") list.flaws = 0;
    const kept = await inShop(services, shop, async (tx) => {
      if (!productOf(tx.shop, product.id)) return false;
      await writeState(tx.db, shop.id, `buyers:${product.id}`, list);
      if (!list.hurry) await announceDueSales(tx, product.id);
      return true;
    });
    if (!kept || outcome !== "ok" || !list.hurry || pages === mostPages) return outcome;
  }
  return undefined;
}

async function readPage(scanning: Scanning): Promise<Looked> {
  const { services, product, client, list, rest } = scanning;
  const scan = list.scan ?? newScan(list);
  const askedAt = services.clock();
  const answer = await client.listBuyers?.(product.id, scan.cursor);
  if (answer?.status === "unclear") {
    // A pause that the marketplace asks for says nothing against the cursor.
    if (answer.afterMs === undefined && scan.cursor !== undefined) await doubtCursor(scanning, scan);
    return answer;
  }
  if (answer?.status !== "yes") {
    // The product's status and the watch on API keys tell staff of this. For a list that was read before, it may pass.
    if (list.head === undefined || ++list.flaws >= FLAWS_BEFORE_REST) rest();
    return undefined;
  }

  const flaw = flawIn(list, scan, answer);
  if (flaw) {
    startOver(list);
    if (++list.flaws >= FLAWS_BEFORE_REST) rest();
    return { reason: flaw };
  }
  // A key that covers the product may come days after the first attempt.
  if (list.head === undefined) list.since = askedAt;
  const taken = await takePage(scanning, list, scan, answer, askedAt);
  return advance(list, scan, answer, taken, askedAt) ? conclude(scanning, scan) : "ok";
}

/** How long a cursor lasts is unknown. One that fails while the first page works is given up. */
async function doubtCursor({ client, product, list }: Scanning, scan: BuyerScan): Promise<void> {
  scan.failures = (scan.failures ?? 0) + 1;
  if (!list.hurry) {
    list.stalls++;
    list.scan = undefined;
  } else if (scan.failures >= TRIES_OF_A_CURSOR && (await client.listBuyers?.(product.id))?.status === "yes")
    startOver(list);
}

async function conclude(scanning: Scanning, scan: BuyerScan): Promise<Looked> {
  const { services, shop, product, list } = scanning;
  if (scan.thorough) list.stalls = 0;
  // A marketplace that has lost its data would send an empty list too.
  list.whole = scan.rows > 0 ? { id: scan.id, pages: scan.pages } : undefined;
  // Sales go first, since one of them may be among the losses.
  await inShop(services, shop, (tx) => announceDueSales(tx, product.id));
  const problem = await (list.whole ? confirmEnded : doubtEmptiness)(scanning, scan);
  if (!list.imported) {
    list.imported = true;
    await clearState(services.db, shop.id, "buyer-names");
    await endBulk(services, shop);
  }
  return problem ?? "ok";
}
