import { ownId } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import type { Match } from "../storage/rows.ts";
import { findRows } from "../storage/rows.ts";
import type { ShopTable } from "../storage/tables.ts";
import { storedNames } from "./directory/names.ts";
import { linksOfMember, memberSubject, purchasesOf } from "./records.ts";

// An account's records are reached only through a link. Holding one of its keys does not prove being its owner.

const BOOKKEEPING = ["shop_id", "listed_in", "disputes", "lapse_told"];

/** Everything held on a member, as JSON. Keys are shown by their last characters only. */
export async function exportMember({ db }: Services, shop: Shop, memberId: string): Promise<string> {
  const links = await linksOfMember(db, shop.id, memberId);
  const accounts = ["", ...links.map((link) => link.account)];
  async function read<Name extends ShopTable>(
    table: Name,
    match: Match<Name>,
    ...columns: (keyof Match<Name> & string)[]
  ): Promise<object[]> {
    const rows = await findRows(
      db,
      table,
      { shop_id: shop.id, ...match },
      table === "audit" ? { orderBy: "id" as never } : {},
    );
    return rows.map((row) => Object.fromEntries(columns.map((column) => [column, row[column]])));
  }
  const [member, theirs] = [{ member_id: memberId }, { account: accounts }];
  const byUserId = <Row extends { account: string }>({ account, ...row }: Row): object => ({
    ...row,
    user_id: ownId(account),
  });
  const subjects = [memberSubject(memberId), ...accounts];
  const names = await storedNames(db, shop.id, "user", accounts);
  const [link, ...otherLinks] = links.map((own) => byUserId({ ...own, username: names.get(own.account) ?? null }));
  const held = {
    discordId: memberId,
    discordName: (await read("names", { kind: "member", id: memberId }, "name", "handle"))[0],
    link,
    otherLinks: otherLinks.length > 0 ? otherLinks : undefined,
    purchases: (await Promise.all(links.map(({ account }) => purchasesOf(db, shop.id, account)))).flat().map(byUserId),
    sales:
      links.length > 0 ? await read("sales", { account: accounts.slice(1) }, "product", "at", "cents", "currency") : [],
    keys: await read("claims", member, "product", "key_hint", "state", "claimed_at", "checked_at"),
    grants: await read("grants", member, "product", "reason", "granted_at"),
    revocations: await read("revocations", { subject: subjects }, "product", "reason", "revoked_at"),
    roles: await read("justified_roles", member, "role_id", "state"),
    // The mark stays out: knowing it would let a leaker strip it from the file.
    downloads: await read("downloads", theirs, "product", "downloaded_at"),
    events: await read("events", theirs, "kind", "product", "occurred_at"),
    history: await read("audit", member, "at", "action", "product", "role_id", "detail"),
  };
  const readable = (name: string, value: unknown): unknown => {
    if (BOOKKEEPING.includes(name)) return undefined;
    return /(^|_)at$/.test(name) && typeof value === "number" ? new Date(value).toISOString() : value;
  };
  return JSON.stringify(held, readable, 2);
}
