import { DAY, MINUTE } from "../base/clock.ts";
import { endedAt } from "../customers/purchases.ts";
import type { Purchase } from "../customers/records.ts";
import type { ListedSale } from "../marketplaces/buyer-lists.ts";
import { accountOf, type BuyerEvent } from "../marketplaces/events.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRow, findRows, insertNew, updateRows } from "../storage/rows.ts";
import type { Ledger, SalesTable } from "../storage/tables.ts";
import type { Vault } from "../storage/vault.ts";
import { countRevenue, countSales } from "./sales.ts";

// Every webhook and every row of a list is a report of one row in `sales`, which is counted when it is made.

type Sale = SalesTable;

/** Stands for a buyer who was erased before sales had rows. */
const NOBODY = "";

const aliasOf = (vault: Vault, shopId: string, account: string): string =>
  `erased:${vault.fingerprint("buyer", `${shopId} ${account}`)}`;

const keyOf = ({ shop_id, account, product, at }: Sale) => ({ shop_id, account, product, at });

/** No report carries the purchase's ID, and each may date it differently. But nobody buys what they still own. */
function sameSale(known: Sale[], at: number, purchase: Purchase | undefined): Sale | undefined {
  const end = purchase ? endedAt(purchase) : -1;
  return known
    .filter((sale) => Math.abs(sale.at - at) <= DAY && !(Math.min(sale.at, at) <= end && end < Math.max(sale.at, at)))
    .sort((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at))[0];
}

/** Whether a webhook's purchase is still to be announced. */
export async function noteSale(tx: ShopTransaction, event: BuyerEvent): Promise<"news" | "repeat"> {
  const key = { shop_id: tx.shop.id, account: accountOf(event), product: event.product.id };
  const known = await findRows(tx.db, "sales", key);
  const at = event.occurredAt;
  const same = known.length > 0 && sameSale(known, at, await findRow(tx.db, "purchases", key));
  if (!same) await addSales(tx, [{ ...key, at, listed_at: null, cents: null, currency: null, state: "told" }]);
  else if (same.state === "told") return "repeat";
  else await updateRows(tx.db, "sales", keyOf(same), { state: "told" });
  return "news";
}

async function addSales(tx: ShopTransaction, sales: Sale[]): Promise<void> {
  await insertNew(tx.db, "sales", ...sales);
  await countSales(tx, sales);
}

interface Listing {
  product: string;
  /** Whose rows these are, with or without a sale. A few hundred at most. */
  accounts: string[];
  sales: ListedSale[];
  importing: boolean;
  isNews(at: number): boolean;
}

/** Returns how many of the sales no list had shown before, and the accounts that were erased and have not bought since. */
export async function noteListedSales(
  tx: ShopTransaction,
  vault: Vault,
  { product, accounts, sales, importing, isNews }: Listing,
): Promise<{ unseen: number; erased: Set<string> }> {
  const { db, shop } = tx;
  const ofProduct = { shop_id: shop.id, product };
  const aliases = new Map(accounts.map((account) => [account, aliasOf(vault, shop.id, account)]));
  const names = [...accounts, ...aliases.values(), ...(importing ? [NOBODY] : [])];
  const known = new Map<string, Sale[]>(names.map((name) => [name, []]));
  for (const row of await findRows(db, "sales", { ...ofProduct, account: names })) known.get(row.account)?.push(row);
  const rowsOf = (name = NOBODY): Sale[] => known.get(name) ?? [];
  const erased = new Set(accounts.filter((account) => rowsOf(aliases.get(account)).length > 0));
  const [added, priced]: [Sale[], Sale[]] = [[], []];

  for (const { account, at, paid, ended } of sales) {
    const theirs = [...rowsOf(account), ...rowsOf(aliases.get(account))];
    const state = ended ? "void" : isNews(at) ? "due" : "silent";
    const listed = theirs.find((sale) => sale.listed_at === at || (sale.at === at && sale.listed_at !== null));
    if (listed) {
      // A payment that was pending has gone through.
      if (listed.state === "void" && !ended) await updateRows(db, "sales", keyOf(listed), { state });
      continue;
    }
    const price = { listed_at: at, cents: paid?.cents ?? null, currency: paid?.currency ?? null };
    const unlisted = (sale: Sale): boolean => sale.listed_at === null;
    const heard =
      theirs.length > 0
        ? sameSale(theirs.filter(unlisted), at, await findRow(db, "purchases", { ...ofProduct, account }))
        : rowsOf(NOBODY).find((sale) => unlisted(sale) && Math.abs(sale.at - at) <= MINUTE);
    if (heard) {
      const change = { ...price, account: heard.account || (aliases.get(account) ?? NOBODY) };
      await updateRows(db, "sales", keyOf(heard), change);
      if (heard.account === NOBODY) erased.add(account);
      priced.push(Object.assign(heard, change));
    } else if (!ended || importing || theirs.length === 0) {
      // Otherwise it may be a known purchase, dated anew by its refund.
      if (state === "due") erased.delete(account);
      const name = (erased.has(account) && aliases.get(account)) || account;
      const sale: Sale = { ...ofProduct, account: name, at, ...price, state };
      rowsOf(name).push(sale);
      added.push(sale);
    }
  }
  await addSales(tx, added);
  await countRevenue(tx, [...added, ...priced]);
  return { unseen: added.length + priced.length, erased };
}

/** The marketplace goes on listing an erased buyer. Their sales stay under a keyed hash, so that they are not taken for new. */
export async function eraseSales(
  tx: ShopTransaction,
  vault: Vault,
  account: string,
  purchases: Purchase[],
): Promise<void> {
  const theirs = { shop_id: tx.shop.id, account };
  const alias = aliasOf(vault, tx.shop.id, account);
  const sales = await findRows(tx.db, "sales", { ...theirs, account: [account, alias] });
  await deleteRows(tx.db, "sales", theirs);
  const hidden = sales.map((sale): Sale => ({ ...sale, account: alias, state: "told" }));
  await insertNew(tx.db, "sales", ...hidden);
  // A purchase that was learned by linking has no sale yet, so a row without a time marks it as erased.
  const unsold = purchases.filter(
    (each) => each.account === account && !sales.some((sale) => sale.product === each.product),
  );
  const mark = { ...theirs, account: alias, at: 0, listed_at: 0, cents: null, currency: null, state: "told" } as const;
  await insertNew(tx.db, "sales", ...unsold.map(({ product }) => ({ ...mark, product })));
}

export async function wasErased(db: Ledger, vault: Vault, shopId: string, account: string): Promise<boolean> {
  return (await findRow(db, "sales", { shop_id: shopId, account: aliasOf(vault, shopId, account) })) !== undefined;
}
