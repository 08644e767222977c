import { type Refused, refused } from "../../base/outcome.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Ledger } from "../../storage/tables.ts";
import { barredFrom } from "../bars.ts";
import { downloadOfLicense } from "../downloads.ts";
import { linkOfAccount } from "../records.ts";
import type { Claim } from "./claims.ts";

export const BARRED = refused(
  "That key can no longer be entered: it was refunded, revoked or erased. If you own the product, ask staff.",
);
const TAKEN = refused(
  "That key is already claimed by another member. If it is yours, ask staff to free it. They do that with /customer release.",
);

/** Why a key's earlier claim keeps this member from entering it, if it does. */
export async function conflictWith(
  db: Ledger,
  shop: Shop,
  claim: Claim | undefined,
  memberId: string,
): Promise<Refused | undefined> {
  if (!claim || claim.member_id === memberId) return undefined;
  if (claim.state === "barred") return (await isProvenBuyer(db, claim, memberId)) ? undefined : BARRED;
  const barred = await barredFrom(db, shop, claim.member_id);
  if (!barred.has(claim.product)) return claim.state === "invalid" ? undefined : TAKEN;
  // A revoked holder's key is not free even once it has lapsed, since buying again can make it valid.
  return (await isProvenBuyer(db, claim, memberId)) ? undefined : TAKEN;
}

/** What others did with a key is not held against the account that downloaded it. */
async function isProvenBuyer(db: Ledger, { shop_id, key_hash }: Claim, memberId: string): Promise<boolean> {
  const download = await downloadOfLicense(db, shop_id, key_hash);
  return download !== undefined && (await linkOfAccount(db, shop_id, download.account))?.member_id === memberId;
}
