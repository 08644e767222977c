import type { Selectable } from "kysely";
import type { Outcome } from "../../base/outcome.ts";
import { refused } from "../../base/outcome.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import type { ShopTransaction } from "../../shops/transaction.ts";
import { inShop } from "../../shops/transaction.ts";
import type { Match } from "../../storage/rows.ts";
import { deleteRows, findRow, findRows, updateRows, upsert } from "../../storage/rows.ts";
import type { ClaimsTable, Ledger } from "../../storage/tables.ts";
import type { Vault } from "../../storage/vault.ts";
import type { Actor } from "../audit.ts";
import { audit } from "../audit.ts";
import { oldestClaimFirst } from "../facts.ts";
import { type Link, linkOfAccount, membersOfAccount } from "../records.ts";
import { requestRoles } from "../role-jobs.ts";
import { bareKey, hintOf, keyHashesOf } from "./input.ts";

// Every write to `claims` is here.

export type Claim = Selectable<ClaimsTable>;

export function claimOf(db: Ledger, shopId: string, keyHash: string): Promise<Claim | undefined> {
  return findRow(db, "claims", { shop_id: shopId, key_hash: keyHash });
}

/** Oldest first. */
export async function claimsBy(
  db: Ledger,
  shopId: string,
  column: "member_id" | "account",
  id: string,
): Promise<Claim[]> {
  const claims = await db
    .selectFrom("claims")
    .selectAll()
    .where("shop_id", "=", shopId)
    .where(column, "=", id)
    .execute();
  return claims.sort(oldestClaimFirst);
}

export function saveClaim({ db }: ShopTransaction, { shop_id, key_hash, ...rest }: Claim): Promise<void> {
  return upsert(db, "claims", { shop_id, key_hash }, rest);
}

export function changeClaims(
  { db, shop }: ShopTransaction,
  match: Match<"claims">,
  change: Partial<Claim>,
): Promise<boolean> {
  return updateRows(db, "claims", { shop_id: shop.id, ...match }, change);
}

export function dropClaims({ db, shop }: ShopTransaction, match: Match<"claims">): Promise<boolean> {
  return deleteRows(db, "claims", { shop_id: shop.id, ...match });
}

/** Records what a marketplace said of a key, unless it was entered again since. One that was only on trust leaves no record. */
export async function settleClaim(
  tx: ShopTransaction,
  asked: Claim,
  state: "valid" | "invalid",
  product = asked.product,
): Promise<void> {
  const key = { key_hash: asked.key_hash };
  const claim = await claimOf(tx.db, tx.shop.id, asked.key_hash);
  if (claim?.state !== asked.state || claim.checked_at !== asked.checked_at) return;
  if (state === "invalid" && claim.state === "provisional") await dropClaims(tx, key);
  else await changeClaims(tx, key, { state, product, checked_at: tx.now });
  const action = state === "valid" ? "key-confirmed" : "key-lapsed";
  await audit(tx, { action, memberId: claim.member_id, product, detail: claim.key_hint });
  await requestRoles(tx, [claim.member_id]);
}

/** Keeps only the key's hash, tied to nobody. */
export function barKey(tx: ShopTransaction, keyHash: string, product: string): Promise<void> {
  const blank = { member_id: "", account: null, sealed_key: "", key_hint: "", claimed_at: tx.now, checked_at: tx.now };
  return saveClaim(tx, { shop_id: tx.shop.id, key_hash: keyHash, product, state: "barred", ...blank });
}

/** A linked member's key for a product that their account bought is taken to be that purchase's, so its refund ends both. */
export async function tieOwnKeys(tx: ShopTransaction, account: string): Promise<void> {
  const link = await linkOfAccount(tx.db, tx.shop.id, account);
  const claims = link ? await claimsBy(tx.db, tx.shop.id, "member_id", link.member_id) : [];
  for (const { key_hash, product } of claims.filter((claim) => !claim.account)) {
    if (await findRow(tx.db, "purchases", { shop_id: tx.shop.id, account, product }))
      await changeClaims(tx, { key_hash }, { account });
  }
}

/** Undoes `tieOwnKeys` for a link that was a mistake. A tie that a download proves stays. */
export async function untieOwnKeys(tx: ShopTransaction, { member_id, account }: Link): Promise<void> {
  for (const { key_hash } of await findRows(tx.db, "claims", { shop_id: tx.shop.id, member_id, account })) {
    if (!(await findRow(tx.db, "downloads", { shop_id: tx.shop.id, license_hash: key_hash, account })))
      await changeClaims(tx, { key_hash }, { account: null });
  }
}

/** Of a typed key's spellings, the hash of the one that the shop has seen, or else of the likeliest. */
export async function knownHashOf(db: Ledger, vault: Vault, shopId: string, typed: string): Promise<string> {
  const hashes = keyHashesOf(vault, shopId, typed);
  for (const hash of hashes.length > 1 ? hashes : []) {
    if (await claimOf(db, shopId, hash)) return hash;
    if (await findRow(db, "downloads", { shop_id: shopId, license_hash: hash })) return hash;
  }
  return hashes[0] ?? "";
}

/** Frees a key from whoever claimed it, so that its real owner can enter it. Returns who held it, if anybody. */
export function releaseKey(
  services: Services,
  shop: Shop,
  typed: string,
  actor: Actor,
): Promise<Outcome<{ memberId?: string }>> {
  return inShop(services, shop, async (tx) => {
    const claim = await claimOf(tx.db, shop.id, await knownHashOf(tx.db, services.vault, shop.id, typed));
    if (!claim) return refused("Nobody has claimed that key, so there is nothing to free.");
    await dropClaims(tx, { key_hash: claim.key_hash });
    const memberId = claim.member_id || undefined;
    await audit(tx, {
      action: "key-released",
      memberId,
      product: claim.product,
      actor,
      detail: hintOf(bareKey(typed)),
    });
    if (memberId) await requestRoles(tx, [memberId]);
    if (claim.account) await requestRoles(tx, await membersOfAccount(tx.db, shop.id, claim.account));
    return { status: "ok", memberId };
  });
}
