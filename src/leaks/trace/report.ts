import { storedName } from "../../customers/directory/names.ts";
import { claimsBy } from "../../customers/keys/claims.ts";
import { SIGNED_OUT } from "../../customers/known-buyers.ts";
import { linkOfAccount } from "../../customers/records.ts";
import { fullId } from "../../marketplaces/products.ts";
import type { Services } from "../../services.ts";
import { titleOf } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { type Clues, type Evidence, STRENGTHS } from "./evidence.ts";
import { SIGNED_OUT_NOTE } from "./scan-notes.ts";
import type { Unsearched } from "./unsearched.ts";

export interface Buyer extends Pick<Evidence, "product" | "version" | "newestVersion" | "downloadedAt" | "memberId"> {
  userId: string;
  /** Such as `polymart:7`. */
  account: string;
  username?: string;
  productTitle?: string;
  /** When the buyer has not linked: the member who entered one of their licenses, and may only have copied it. */
  keyHolderId?: string;
}

export interface TraceReport extends Clues {
  /** Null unless the evidence that cannot be forged all points to one user. */
  buyer: Buyer | null;
  disagreements: string[];
  /** Null after a clean search. Its notes are also the first of `notes`. */
  unsearched: Unsearched | null;
}

const MOST_PIECES = 100;

export async function weigh(
  services: Services,
  shop: Shop,
  clues: Clues,
  unsearched: Unsearched | null = null,
): Promise<TraceReport> {
  const evidence = clues.evidence
    .filter(({ userId }) => userId !== SIGNED_OUT)
    .map((piece) => (piece.userId ? { ...piece, account: fullId("polymart", piece.userId) } : piece))
    .sort((a, b) => STRENGTHS.indexOf(a.strength) - STRENGTHS.indexOf(b.strength));
  const notes = new Set([...clues.notes, ...(evidence.length < clues.evidence.length ? [SIGNED_OUT_NOTE] : [])]);
  if (evidence.length > MOST_PIECES)
    notes.add(`Only the strongest ${MOST_PIECES} of ${evidence.length} pieces are listed.`);
  const proven = distinct(
    evidence.filter(({ strength }) => strength === "proof"),
    "userId",
  );
  // Proof outranks strong evidence, so somebody else's license in the file does not shield the leaker.
  const firm = evidence.filter(
    ({ strength, userId }) =>
      userId && (strength === "proof" || (strength === "strong" && (proven.length === 0 || proven.includes(userId)))),
  );
  const [userId, ...rivals] = distinct(firm, "userId");
  const buyer = userId && rivals.length === 0 ? await describeBuyer(services, shop, userId, firm) : null;
  return {
    buyer,
    evidence: evidence.slice(0, MOST_PIECES),
    disagreements: disagreements(evidence, firm),
    notes: [...notes],
    unsearched,
  };
}

function distinct(evidence: Evidence[], field: "userId" | "product" | "nonce"): string[] {
  return [...new Set(evidence.flatMap((piece) => piece[field] ?? []))];
}

function disagreements(evidence: Evidence[], firm: Evidence[]): string[] {
  const list = (values: string[]): string => values.slice(0, 10).join(", ");
  const users = distinct(firm, "userId");
  // A plain number is often the author's own, so it contradicts nothing.
  const telling = evidence.filter(({ kind }) => kind !== "user-id");
  const others = distinct(telling, "userId").filter((userId) => !users.includes(userId));
  if (users.length > 1)
    return [
      `Firm evidence points to different users (${list(users)}). The file mixes several downloads, so nobody is named.`,
    ];
  return [
    users.length === 1 &&
      others.length > 0 &&
      `Weaker evidence points to somebody else (user ${list(others)}). It may have been planted.`,
    users.length === 0 && others.length > 1 && `The leads point to different users (${list(others)}).`,
    distinct(firm, "product").length > 1
      ? `The evidence is from different products (${list(distinct(firm, "product"))}).`
      : distinct(firm, "nonce").length > 1 && "The evidence is from different downloads by the same buyer.",
  ].filter((line) => line !== false);
}

async function describeBuyer({ db, ask }: Services, shop: Shop, userId: string, firm: Evidence[]): Promise<Buyer> {
  const product = distinct(firm, "product")[0];
  const first = <Field extends keyof Evidence>(field: Field): Evidence[Field] | undefined =>
    firm.find((piece) => piece.product === product && piece[field] !== undefined)?.[field];
  const account = fullId("polymart", userId);
  const link = await linkOfAccount(db, shop.id, account);
  const known = await storedName(db, shop.id, "user", account);
  const asked = known ? undefined : await ask(shop, account).nameOf?.(account);
  const [keyHolder] = await claimsBy(db, shop.id, "account", account);
  return {
    userId,
    account,
    username: asked?.status === "yes" ? asked.name : known,
    memberId: link?.member_id,
    keyHolderId: link ? undefined : keyHolder?.member_id,
    product,
    productTitle: product && titleOf(shop, product),
    version: first("version"),
    newestVersion: first("newestVersion"),
    downloadedAt: first("downloadedAt"),
  };
}
