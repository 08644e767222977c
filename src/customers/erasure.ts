import { EVENT_KINDS, EVENTS } from "../marketplaces/index.ts";
import { forgetDeliveriesAbout } from "../outbox/history.ts";
import type { Shop } from "../shops/shop.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRow, findRows } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import { audit, auditQuietly } from "./audit.ts";
import { barsOn, shareBars } from "./bars.ts";
import { forgetCheck } from "./checks.ts";
import { forgetName, storedName } from "./directory/names.ts";
import { keyStanding } from "./holdings.ts";
import { barKey, type Claim, claimsBy, dropClaims } from "./keys/claims.ts";
import { accountsTakenOver } from "./link-history.ts";
import { endedAt } from "./purchases.ts";
import { linksOfMember, membersOfAccount, type Purchase, purchasesOf } from "./records.ts";
import { requestRoles } from "./role-jobs.ts";
import { releaseAtOnce } from "./telling/release.ts";

// Erasing is no way to undo a refund or a revocation, or to make a downloaded file untraceable. All else goes.

export const DOWNLOAD_EVENTS = EVENT_KINDS.filter((kind) => EVENTS[kind].means === "download");

/** What erasing a member deletes and keeps. The prompt, the deletion and the reply all go by this. */
export interface Erasure {
  goes: { accounts: string[]; purchases: Purchase[]; keys: Claim[]; grants: number; history: boolean; name: boolean };
  stays: {
    refunds: Purchase[];
    revocations: number;
    endedKeys: Claim[];
    downloaders: string[];
    licenses: boolean;
    roles: boolean;
  };
}

export async function planErasure(db: Ledger, shop: Shop, memberId: string, now: number): Promise<Erasure> {
  const shopId = shop.id;
  const member = { shop_id: shopId, member_id: memberId };
  const accounts = (await linksOfMember(db, shopId, memberId)).map((link) => link.account);
  const purchases: Purchase[] = [];
  const downloaders: string[] = [];
  let licenses = false;
  for (const account of accounts) {
    const theirs = { shop_id: shopId, account };
    purchases.push(...(await purchasesOf(db, shopId, account)));
    const downloads = await findRows(db, "downloads", theirs);
    licenses ||= downloads.some((download) => download.license_hash);
    if (downloads.length > 0 || (await findRow(db, "events", { ...theirs, kind: DOWNLOAD_EVENTS })))
      downloaders.push(account);
  }
  const keys = await claimsBy(db, shopId, "member_id", memberId);
  const endedKeys: Claim[] = [];
  for (const claim of keys) {
    const { standing } = await keyStanding(db, shop, claim, now);
    if (standing === "revoked" || standing === "refunded") endedKeys.push(claim);
  }
  const everEnded = (purchase: Purchase): boolean => endedAt(purchase) >= 0;
  return {
    goes: {
      accounts,
      purchases: purchases.filter((purchase) => !everEnded(purchase)),
      keys,
      grants: (await findRows(db, "grants", member)).length,
      history: Boolean(await findRow(db, "audit", member)),
      name: (await storedName(db, shopId, "member", memberId)) !== undefined,
    },
    stays: {
      refunds: purchases.filter(everEnded),
      revocations: new Set((await barsOn(db, shopId, memberId)).map((bar) => bar.product)).size,
      endedKeys,
      downloaders,
      licenses,
      roles: Boolean(await findRow(db, "justified_roles", member)),
    },
  };
}

export function deletesAnything({ goes }: Erasure): boolean {
  return goes.history || goes.name || goes.accounts.length + goes.keys.length + goes.grants > 0;
}

export async function eraseRecords(tx: ShopTransaction, memberId: string): Promise<Erasure> {
  const { db, shop } = tx;
  const member = { shop_id: shop.id, member_id: memberId };
  const { goes, stays } = await planErasure(db, shop, memberId, tx.now);
  await shareBars(tx, memberId);
  for (const account of new Set([...goes.accounts, ...goes.keys.flatMap((claim) => claim.account ?? [])]))
    await requestRoles(tx, await membersOfAccount(db, shop.id, account));

  for (const { key_hash, product } of stays.endedKeys) await barKey(tx, key_hash, product);
  for (const { account, product } of goes.purchases)
    await deleteRows(db, "purchases", { shop_id: shop.id, account, product });
  for (const account of goes.accounts) {
    const theirs = { shop_id: shop.id, account };
    // Once their buyer is gone, these licenses would earn roles for whoever has a copy of the file.
    for (const { license_hash, product } of await findRows(db, "downloads", theirs))
      if (license_hash) await barKey(tx, license_hash, product);
    await deleteRows(db, "audit", theirs);
    await forgetName(tx, "user", account);
    if (!stays.downloaders.includes(account)) await deleteRows(db, "buyer_hashes", theirs);
  }
  await deleteRows(db, "links", member);
  await deleteRows(db, "link_attempts", member);
  await forgetCheck(db, member.shop_id, member.member_id);
  await deleteRows(db, "grants", member);
  await dropClaims(tx, member);
  await requestRoles(tx, [memberId]);
  return { goes, stays };
}

export async function eraseHistory(tx: ShopTransaction, memberId: string, erasure: Erasure): Promise<void> {
  // These entries name no member. They keep a revocation of an account's earlier holder from reaching it.
  const accounts = await accountsTakenOver(tx.db, tx.shop.id, memberId);
  await auditQuietly(tx, ...accounts.map((account) => ({ action: "erased" as const, account })));
  await deleteRows(tx.db, "audit", { shop_id: tx.shop.id, member_id: memberId });
  await forgetName(tx, "member", memberId);
  await releaseAtOnce(tx, memberId);
  await forgetDeliveriesAbout(tx, memberId);
  if (deletesAnything(erasure)) await audit(tx, { action: "erased" });
}
