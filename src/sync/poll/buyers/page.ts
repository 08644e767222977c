import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY } from "../../../base/clock.ts";
import {
  confirmGain,
  type Doubts,
  MOST_DISPUTES,
  noteDispute,
  recordAccess,
} from "../../../customers/listed-access.ts";
import { noteListedSales } from "../../../intake/known-sales.ts";
import type { BuyerPage } from "../../../marketplaces/buyer-lists.ts";
import type { BuyerList, BuyerScan } from "../../../shops/buyer-list.ts";
import { inBulk, inShop } from "../../../shops/transaction.ts";
import { findRow } from "../../../storage/rows.ts";
import type { Asking } from "../look.ts";

/** The size of a page is the marketplace's choice, and a transaction holds up the shop's webhooks. */
const ACCOUNTS_AT_ONCE = 200;

export interface Taken {
  /** Sales that no list had shown before. */
  unseen: number;
  /** Whether it shows as ended something that stands in the records. */
  doubtful: boolean;
}

/** Records the sales and the gains on one page. Taking a page twice changes nothing. */
export async function takePage(
  asking: Asking,
  list: BuyerList,
  scan: BuyerScan,
  page: BuyerPage,
  askedAt: number,
): Promise<Taken> {
  const { services, shop, client } = asking;
  const product = asking.product.id;
  const sighting = { product, scan: scan.id, askedAt };
  const importing = !list.imported;
  // Our clock may be hours off, so the import's newest sale has a say in where the past ends.
  const pastEndsAt = Math.min(list.newest ?? list.since, list.since - DAY);
  const isNews = (at: number): boolean => (importing ? at > list.since && at <= askedAt : at >= pastEndsAt);
  const taken: Taken = { unseen: 0, doubtful: false };

  for (const { accounts, access, sales } of inParts(page)) {
    const doubts: Doubts = await inShop(services, shop, async (tx) => {
      const listing = { product, accounts, sales, importing, isNews };
      const { unseen, erased } = await noteListedSales(tx, services.vault, listing);
      taken.unseen += unseen;
      return recordAccess(inBulk(tx, importing), access, sighting, erased);
    });
    for (const { account, disputes } of doubts.losses)
      taken.doubtful ||= disputes < MOST_DISPUTES && !(await isSuspected(asking, account));
    for (const row of doubts.gains.filter(({ disputes }) => disputes < MOST_DISPUTES || scan.thorough)) {
      const answer = await client.owns?.(row.account, product);
      if (answer?.status === "yes")
        await inShop(services, shop, (tx) => confirmGain(inBulk(tx, importing), row, sighting));
      else if (answer?.status === "no") await inShop(services, shop, (tx) => noteDispute(tx, row.account, product));
      else break;
    }
    await nextTurn();
  }
  return taken;
}

/** A loss that waits at the brake is the re-check's to ask about. */
export async function isSuspected({ services, shop, product }: Asking, subject: string): Promise<boolean> {
  return (await findRow(services.db, "suspicions", { shop_id: shop.id, subject, product: product.id })) !== undefined;
}

/** All of an account's rows stay together. Accounts go in order, so that a commit rewrites few pages of each index. */
function inParts({ access, sales }: BuyerPage): (BuyerPage & { accounts: string[] })[] {
  const parts: ReturnType<typeof inParts> = [];
  const partOf = new Map<string, BuyerPage>();
  for (const account of new Set([...access, ...sales].map((row) => row.account).sort())) {
    const index = Math.floor(partOf.size / ACCOUNTS_AT_ONCE);
    parts[index] ??= { accounts: [], access: [], sales: [] };
    parts[index].accounts.push(account);
    partOf.set(account, parts[index]);
  }
  for (const row of access) partOf.get(row.account)?.access.push(row);
  for (const row of sales) partOf.get(row.account)?.sales.push(row);
  return parts;
}
