import { hash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY } from "../../base/clock.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { readState, writeState } from "../../shops/state.ts";
import { inShop, type ShopTransaction } from "../../shops/transaction.ts";
import { addUp, deleteRows, findRows, insertNew } from "../../storage/rows.ts";
import type { DirectoryTable, Tables } from "../../storage/tables.ts";
import { counts, type Holding } from "../holdings.ts";
import { fold } from "./names.ts";
import { customerIdOf, listCustomers, nameOf, type Profile, profilesOf, subjectOf } from "./profiles.ts";

// The directory is a copy of what the records say of each person, in a shape that can be sorted, filtered and counted
// quickly. It decides nothing. Every write to it is here.

/** The `product` of the row that stands for all of a person's. */
export const ALL_PRODUCTS = "";

/** The bits of `states`. */
export const STATES = { owns: 1, refunded: 2, revoked: 4, granted: 8, member: 16, unlinked: 32, bought: 64 };
export type State = keyof typeof STATES;

const AT_ONCE = 200;
const ROWS_AT_ONCE = 400;

function rowsOf(shopId: string, profile: Profile): DirectoryTable[] {
  const { memberId, accounts, holdings } = profile;
  if (holdings.length === 0 && !(memberId && accounts.length > 0)) return [];
  const name = nameOf(profile);
  // The nameless come last, whatever the database's collation.
  const who = { shop_id: shopId, person: subjectOf(profile), name: name ? `a${fold(name)}` : "b" };
  function row(product: string, held: Holding[], since: number): DirectoryTable {
    const is: Record<State, boolean> = {
      owns: held.some(counts),
      refunded: held.some(({ standing }) => standing === "refunded"),
      revoked: held.some(({ standing }) => standing === "revoked"),
      granted: held.some(({ source }) => source === "grant"),
      member: Boolean(memberId),
      unlinked: !memberId,
      bought: held.some(({ source }) => source === "purchase"),
    };
    const states = Object.entries(STATES).reduce((bits, [state, bit]) => (is[state as State] ? bits | bit : bits), 0);
    return { ...who, product, since, states };
  }
  return [
    row(ALL_PRODUCTS, holdings, customerSince(profile) ?? 0),
    ...[...new Set(holdings.map(({ product }) => product))].map((product) => {
      const held = holdings.filter((holding) => holding.product === product);
      return row(product, held, customerSince(profile, product) ?? 0);
    }),
  ];
}

/** Their first purchase, key or grant, or else their link. A marketplace does not date every purchase. */
export function customerSince({ holdings, accounts }: Profile, product?: string): number | undefined {
  const held = holdings.filter((holding) => holding.product === (product ?? holding.product));
  const dates = held.flatMap(({ at }) => at || []);
  return dates.length > 0 ? Math.min(...dates) : accounts[0]?.linked_at;
}

/** Writes these members' and accounts' rows anew. `inShop` calls it for all that a transaction has touched. */
export async function relist({ db, shop, now }: ShopTransaction, subjects: string[]): Promise<void> {
  for (let from = 0; from < subjects.length; from += AT_ONCE) {
    const some = subjects.slice(from, from + AT_ONCE);
    const profiles = await profilesOf(db, shop, now, some.map(customerIdOf));
    const parts = profiles.flatMap((profile) => [
      subjectOf(profile),
      ...profile.accounts.map(({ account }) => account),
    ]);
    const theirs = { shop_id: shop.id, person: [...new Set([...some, ...parts])] };
    const [old, rows] = [await findRows(db, "directory", theirs), profiles.flatMap((each) => rowsOf(shop.id, each))];
    if (old.length > 0) await deleteRows(db, "directory", theirs);
    for (let row = 0; row < rows.length; row += ROWS_AT_ONCE)
      await insertNew(db, "directory", ...rows.slice(row, row + ROWS_AT_ONCE));
    const changes = [...old.map((row) => counted(row, -1)), ...rows.map((row) => counted(row, 1))];
    for (let row = 0; row < changes.length; row += ROWS_AT_ONCE)
      await addUp(db, "directory_counts", "count", changes.slice(row, row + ROWS_AT_ONCE));
  }
}

function counted({ shop_id, product, since, states }: DirectoryTable, count: number): Tables["directory_counts"] {
  return { shop_id, product, day: Math.trunc(since / DAY), states, count };
}

/** Only the shop's own products count, and a bar crosses a join, so a change to either outdates the directory. */
function digestOf({ products, joined }: Shop): string {
  return hash("sha256", JSON.stringify([...products.map(({ id }) => id).sort(), ...joined])).slice(0, 16);
}

/** Goes through everybody after an upgrade or a change of products, for at most so many `steps`. True once it is through. */
export async function completeDirectory(services: Services, shop: Shop, steps = Infinity): Promise<boolean> {
  const known = await readState(services.db, shop.id, "directory");
  if (known?.products === digestOf(shop) && !known.side) return true;
  for (let step = 0; step < steps && !services.stopping.aborted; step++) {
    if (await inShop(services, shop, listSome)) return true;
    await nextTurn();
  }
  return false;
}

async function listSome(tx: ShopTransaction): Promise<boolean> {
  const { db, shop } = tx;
  const products = digestOf(shop);
  const known = await readState(db, shop.id, "directory");
  let { side, after } = known?.products === products ? known : { side: "member" as const, after: undefined };
  while (side) {
    const [current, page] = [side, await listCustomers(db, shop.id, side, { after }, AT_ONCE)];
    // A linked account was listed with its member.
    const links =
      current === "user" && page.rows.length > 0
        ? await findRows(db, "links", { shop_id: shop.id, account: page.rows })
        : [];
    const linked = new Set(links.map(({ account }) => account));
    tx.touch(...page.rows.filter((id) => !linked.has(id)).map((id) => subjectOf({ side: current, id })));
    after = page.after;
    if (after !== undefined) break;
    side = side === "member" ? "user" : undefined;
  }
  await writeState(db, shop.id, "directory", { products, side, after });
  return !side;
}
