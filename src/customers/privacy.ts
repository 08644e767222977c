import { ownId } from "../marketplaces/products.ts";
import { forgetDeliveriesAbout } from "../outbox/history.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import type { Match } from "../storage/rows.ts";
import { deleteRows, findRows } from "../storage/rows.ts";
import type { ShopTable } from "../storage/tables.ts";
import { audit } from "./audit.ts";
import { keyStanding } from "./holdings.ts";
import { barKey, claimsBy, dropClaims } from "./keys/claims.ts";
import { linksOfMember, memberSubject, membersOfAccount, purchasesOf } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";

// An account's records are reached only through a link. Holding one of its keys does not prove being its owner.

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
  const [link, ...otherLinks] = links.map(byUserId);
  const held = {
    discordId: memberId,
    link,
    otherLinks: otherLinks.length > 0 ? otherLinks : undefined,
    purchases: (await Promise.all(links.map(({ account }) => purchasesOf(db, shop.id, account)))).flat().map(byUserId),
    keys: await read("claims", member, "product", "key_hint", "state", "claimed_at", "checked_at"),
    grants: await read("grants", member, "product", "reason", "granted_at"),
    revocations: await read("revocations", { subject: subjects }, "product", "reason", "revoked_at"),
    roles: await read("justified_roles", member, "role_id"),
    // The mark stays out: knowing it would let a leaker strip it from the file.
    downloads: await read("downloads", theirs, "product", "downloaded_at"),
    events: await read("events", theirs, "kind", "product", "occurred_at"),
    history: await read("audit", member, "at", "action", "product", "role_id", "detail"),
  };
  const readable = (name: string, value: unknown): unknown => {
    if (name === "shop_id") return undefined;
    return /(^|_)at$/.test(name) && typeof value === "number" ? new Date(value).toISOString() : value;
  };
  return JSON.stringify(held, readable, 2);
}

/** Refunds and revocations stay, so that erasing is no way to undo them. Returns the accounts that were linked. */
export async function eraseRecords(tx: ShopTransaction, memberId: string): Promise<string[]> {
  const { db, shop } = tx;
  const member = { shop_id: shop.id, member_id: memberId };
  for (const claim of await claimsBy(db, shop.id, "member_id", memberId)) {
    const { standing } = await keyStanding(db, claim, tx.now);
    if (standing === "revoked" || standing === "refunded") await barKey(tx, claim.key_hash, claim.product);
    if (claim.account) await requestRoles(tx, await membersOfAccount(db, shop.id, claim.account));
  }
  const accounts = (await linksOfMember(db, shop.id, memberId)).map((link) => link.account);
  for (const account of accounts) await eraseAccount(tx, account);
  await deleteRows(db, "links", member);
  await deleteRows(db, "link_attempts", member);
  await deleteRows(db, "grants", member);
  await dropClaims(tx, member);
  await requestRoles(tx, [memberId]);
  return accounts;
}

async function eraseAccount(tx: ShopTransaction, account: string): Promise<void> {
  const { db, shop } = tx;
  const theirs = { shop_id: shop.id, account };
  // With no record of whose they are, the licenses would each earn roles for another member, and outlive a refund.
  await requestRoles(tx, await membersOfAccount(db, shop.id, account));
  await dropClaims(tx, theirs);
  for (const { license_hash, product } of await findRows(db, "downloads", theirs))
    if (license_hash) await barKey(tx, license_hash, product);
  await deleteRows(db, "downloads", theirs);
  await deleteRows(db, "purchases", { ...theirs, refunded_at: null });
  await deleteRows(db, "audit", theirs);
  await deleteRows(db, "buyer_hashes", theirs);
}

export async function eraseHistory(tx: ShopTransaction, memberId: string): Promise<void> {
  await deleteRows(tx.db, "audit", { shop_id: tx.shop.id, member_id: memberId });
  await forgetDeliveriesAbout(tx, memberId);
  await audit(tx, { action: "erased" });
}
