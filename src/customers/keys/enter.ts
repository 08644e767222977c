import { type Outcome, type Refused, refused } from "../../base/outcome.ts";
import { marketplaceOf } from "../../marketplaces/index.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { inShop, type ShopTransaction } from "../../shops/transaction.ts";
import { keepsAccounts, marketplacesOf } from "../../shops/wording.ts";
import { findRow } from "../../storage/rows.ts";
import { allowanceOf, tooManyTries } from "../allowances.ts";
import { audit } from "../audit.ts";
import { downloadOfLicense } from "../downloads.ts";
import { keyStanding, type Standing } from "../holdings.ts";
import { askIfReversed } from "../reversals.ts";
import { requestRoles } from "../role-jobs.ts";
import { checkableProducts, checkKey, type KeyCheck } from "./check.ts";
import { type Claim, claimOf, knownHashOf, saveClaim } from "./claims.ts";
import { BARRED, conflictWith } from "./conflicts.ts";
import { bareKey, hintOf, keyHashOf, mistakeIn } from "./input.ts";
import { indexLicense } from "./known-licenses.ts";

export interface KeyEntry {
  typed: string;
  /** Left out, the product is worked out from the key. */
  product?: string;
}

type Claimed = Outcome<{ product: string; provisional: boolean }>;

const KEYS_OFF = refused("This shop does not take license keys. If you need help, ask staff.");
const LATER = "The marketplace is not answering, so the key could not be checked. Try again later.";
const REFUSALS: Record<Exclude<Standing, "owned" | "provisional" | "unlinked"> | "blocked", string> = {
  invalid:
    "That key is not valid for this shop's products. Check it for typos, and keep its capitals as they are. If it still fails, try again and name the product.",
  blocked: "That key has been blocked by the seller. Ask staff why.",
  refunded: "That key belongs to a purchase that was refunded. If you bought it again and have no role, ask staff.",
  revoked: "Staff have revoked access to that product. Ask them why.",
  "someone-elses":
    "The buyer of that key is linked to another member of this server. If you are the buyer, link your account or ask staff.",
};

/** Says whether a key is good and who holds it, and claims nothing. */
export async function inspectKey(
  services: Services,
  shop: Shop,
  asker: { id: string; staff: boolean },
  entry: KeyEntry,
): Promise<Outcome<{ product: string; claim?: Claim; account?: string }>> {
  const obstacle = obstacleTo(shop, entry);
  if (obstacle) return obstacle;
  if (!asker.staff && !shop.keyVerification) return KEYS_OFF;
  const guesses = asker.staff ? undefined : allowanceOf(services, shop.id, "key", asker.id);
  const wait = await guesses?.take();
  if (wait) return refused(tooManyTries(wait));
  const { check, claim, account } = await lookUp(services, shop, entry);
  if (!isWrongGuess(check)) await guesses?.giveBack();
  if (check.status !== "valid") return refusalFor(shop, entry, check);
  if (claim?.state === "barred") return BARRED;
  const standing =
    claim?.state === "valid" ? (await keyStanding(services.db, shop, claim, services.clock())).standing : "owned";
  if (standing === "refunded" || standing === "revoked") return refused(REFUSALS[standing]);
  return { status: "ok", product: check.product, claim, account };
}

export async function claimKey(services: Services, shop: Shop, memberId: string, entry: KeyEntry): Promise<Claimed> {
  if (!shop.keyVerification) return KEYS_OFF;
  const obstacle = obstacleTo(shop, entry);
  if (obstacle) return obstacle;
  // Taken before the check and given back after, so that parallel guesses count too.
  const guesses = allowanceOf(services, shop.id, "key", memberId);
  const wait = await guesses.take();
  if (wait > 0) return refused(tooManyTries(wait));

  const keyHash = await knownHashOf(services.db, services.vault, shop.id, entry.typed);
  const conflict = await conflictWith(services.db, shop, await claimOf(services.db, shop.id, keyHash), memberId);
  if (conflict) return conflict;
  const { check, claim } = await lookUp(services, shop, entry);
  if (!isWrongGuess(check)) await guesses.giveBack();
  if (check.status === "valid") return inShop(services, shop, (tx) => record(services, tx, memberId, check, "valid"));
  // Mixed case, in a shop that also has licenses of no fixed format, is more likely a mistyped license than a game's key.
  const doubtful =
    mistakeIn(entry.typed) ||
    ("denied" in check && check.denied && /[a-z].*[A-Z]|[A-Z].*[a-z]/.test(bareKey(entry.typed)));
  if (check.status !== "server-error" || !shop.provisionalGrants || doubtful) return refusalFor(shop, entry, check);
  if (claim?.member_id === memberId && claim.state !== "invalid")
    return { status: "ok", product: claim.product, provisional: claim.state === "provisional" };
  return claim ? refused(LATER) : claimProvisionally(services, shop, memberId, check);
}

/** One marketplace's outage must not make guessing at the other free. */
function isWrongGuess(check: KeyCheck): boolean {
  return check.status === "blocked" || ("denied" in check && check.denied);
}

function obstacleTo(shop: Shop, { typed, product }: KeyEntry): Refused | undefined {
  const mistake = mistakeIn(typed);
  if (mistake?.certain) return refused(`${mistake.advice}${whereKeysAre(shop, product)}`);
  if (checkableProducts(shop).some((id) => id === (product ?? id))) return undefined;
  return refused("Keys for that product cannot be checked yet. Staff must first add the product with /product add.");
}

/** A line for each kind of key that the buyer may have been looking for. */
function whereKeysAre(shop: Shop, product: string | undefined): string {
  const sources = product ? [marketplaceOf(product)] : marketplacesOf(shop);
  return sources.map(({ keys }) => (keys ? `\n${keys.whereIs}` : "")).join("");
}

function refusalFor(shop: Shop, { typed, product }: KeyEntry, { status }: KeyCheck): Refused {
  const mistake = mistakeIn(typed);
  const advice = mistake?.aboutLinking && !keepsAccounts(shop) ? undefined : mistake?.advice;
  if (status === "blocked") return refused(advice ?? REFUSALS.blocked);
  if (status === "invalid") return refused(`${advice ?? REFUSALS.invalid}${whereKeysAre(shop, product)}`);
  return refused(advice ? `${LATER} ${advice}` : LATER);
}

async function lookUp(
  services: Services,
  shop: Shop,
  { typed, product }: KeyEntry,
): Promise<{ check: KeyCheck; claim?: Claim; account?: string }> {
  const keyHash = await knownHashOf(services.db, services.vault, shop.id, typed);
  const claim = await claimOf(services.db, shop.id, keyHash);
  const download = await downloadOfLicense(services.db, shop.id, keyHash);
  const checkable = checkableProducts(shop);
  const known = [download?.product, claim?.state === "valid" ? claim.product : product].find(
    (id) => id && checkable.includes(id),
  );
  const check = await checkKey(services, shop, typed, known ? [known] : checkable);
  if (check.status === "valid") await askIfReversed(services, shop, download?.account ?? claim?.account, check.product);
  return { check, claim, account: download?.account };
}

async function claimProvisionally(
  services: Services,
  shop: Shop,
  memberId: string,
  { products, key }: { products: string[]; key: string },
): Promise<Claimed> {
  const [product, ...others] = products;
  const { name } = marketplaceOf(product ?? "");
  if (!product || others.length > 0) {
    return refused(
      `${name} is down, so Shopbell cannot tell which game the key is for. Try again later, or name the product as well to get access until ${name} is back.`,
    );
  }
  const allowance = allowanceOf(services, shop.id, "provisional", memberId);
  if ((await allowance.take()) > 0) return refused(LATER);
  const claimed = await inShop(services, shop, (tx) => record(services, tx, memberId, { product, key }, "provisional"));
  if (claimed.status === "refused") await allowance.giveBack();
  return claimed;
}

/** The member's linked account, if it bought the product. See `tieOwnKeys`. */
async function ownAccountWith(
  { db, shop }: ShopTransaction,
  memberId: string,
  product: string,
): Promise<string | null> {
  const link = await findRow(db, "links", {
    shop_id: shop.id,
    member_id: memberId,
    marketplace: marketplaceOf(product).id,
  });
  return (
    (link && (await findRow(db, "purchases", { shop_id: shop.id, account: link.account, product }))?.account) ?? null
  );
}

async function record(
  { vault }: Services,
  tx: ShopTransaction,
  memberId: string,
  { product, key }: { product: string; key: string },
  state: "valid" | "provisional",
): Promise<Claimed> {
  const keyHash = keyHashOf(vault, tx.shop.id, key);
  const earlier = await claimOf(tx.db, tx.shop.id, keyHash);
  const conflict = await conflictWith(tx.db, tx.shop, earlier, memberId);
  if (conflict) return conflict;
  const repeat = earlier?.member_id === memberId && earlier.state === state;
  const claim: Claim = {
    shop_id: tx.shop.id,
    key_hash: keyHash,
    product,
    member_id: memberId,
    account:
      (await downloadOfLicense(tx.db, tx.shop.id, keyHash))?.account ??
      earlier?.account ??
      (await ownAccountWith(tx, memberId, product)),
    sealed_key: vault.seal(key),
    key_hint: hintOf(key),
    state,
    claimed_at: repeat ? earlier.claimed_at : tx.now,
    checked_at: tx.now,
  };
  const { standing } = await keyStanding(tx.db, tx.shop, claim, tx.now);
  if (standing !== "owned" && standing !== "provisional") return refused(REFUSALS[standing]);
  await saveClaim(tx, claim);
  if (marketplaceOf(product).placeholders) await indexLicense(tx, key);
  const action = state === "valid" ? "claimed" : "claimed-provisionally";
  if (!repeat) await audit(tx, { action, memberId, account: claim.account, product, detail: claim.key_hint });
  await requestRoles(tx, [memberId]);
  return { status: "ok", product, provisional: state === "provisional" };
}
