import { fullId } from "../../marketplaces/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { BUILT_IN_NAMES, BUILTBYBIT_NAMES, isPaidOnly, nameOf } from "../catalogue.ts";
import type { Collected, Labelled } from "../scan/findings.ts";
import { type Evidence, isFirm } from "./evidence.ts";

// BuiltByBit fills in USER, RESOURCE, NONCE and TIMESTAMP too, and its user 7 is a stranger to Polymart's user 7.

/** Who filled in the file's placeholders. `elsewhere` is anybody but Polymart. */
export type Origin = "polymart" | "builtbybit" | "elsewhere" | "unsure";

/** These are made from a number alone, so they do not say whose user it is. */
const BY_NUMBER: Evidence["kind"][] = ["hmac", "sha256", "user-id"];

export function originOf(shop: Shop, { found, labelled }: Collected): Origin {
  const left = found.unreplaced.map(({ value }) => nameOf(value));
  const numbered = new Set([...labelled.userNumbers, ...labelled.memberNumbers].flatMap(({ locations }) => locations));
  // Polymart's nonce is a number and BuiltByBit's a hash, but any program may have a nonce of its own.
  const hashedNonce = labelled.hashedNonces.some(({ locations }) => locations.some((place) => numbered.has(place)));
  if (labelled.builtByBitMarkers.length > 0 || hashedNonce) return "builtbybit";
  if (left.some((name) => BUILT_IN_NAMES.includes(name) && !isPaidOnly(name) && !BUILTBYBIT_NAMES.includes(name)))
    return "elsewhere";
  if (labelled.polymartMarkers.length > 0 || left.includes("BUILTBYBIT")) return "polymart";
  const sellsThere = labelled.memberNumbers.length > 0 || shop.products.some(({ id }) => id.startsWith("builtbybit:"));
  return sellsThere || left.some(isPaidOnly) ? "unsure" : "polymart";
}

export function numberLeads({ userNumbers, memberNumbers }: Labelled, origin: Origin): Evidence[] {
  const summary = "A user's number in plain text, which anyone could type or change. It may also be the author's own";
  const members = origin === "builtbybit" ? memberNumbers : [];
  return [...userNumbers, ...members].map(({ value, locations }) => ({
    kind: "user-id",
    strength: "weak",
    summary,
    locations,
    userId: value,
  }));
}

/** Takes the Polymart user off each piece that is only a number, unless the file is known to be Polymart's. */
export function attribute(evidence: Evidence[], origin: Origin): Evidence[] {
  if (origin === "polymart") return evidence;
  const certain = new Set(
    evidence.filter((piece) => isFirm(piece) && !BY_NUMBER.includes(piece.kind)).map(({ userId }) => userId),
  );
  return evidence.map((piece) => {
    const { userId, kind, locations } = piece;
    if (!userId || !BY_NUMBER.includes(kind) || certain.has(userId)) return piece;
    // Only Polymart is known to make an HMAC, so it takes a sign of another origin to doubt one.
    if (kind === "hmac" && origin === "unsure") return piece;
    const form = kind === "user-id" ? `The number ${userId}` : `A hash of the number ${userId}`;
    const summary = {
      builtbybit: `${form}, in a file that BuiltByBit filled in. It stands for BuiltByBit member ${userId}, and anyone could have changed it`,
      elsewhere: `${form}, in a file that Polymart did not fill in. It is another marketplace's user, if it is anybody`,
      unsure: `${form}, which may be a user of any marketplace. Nothing in the file says which`,
    }[origin];
    const account = origin === "builtbybit" ? fullId(origin, userId) : undefined;
    return { kind, strength: "weak", summary, locations, account };
  });
}
