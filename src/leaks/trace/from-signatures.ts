import type { KeyObject } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { fullId } from "../../marketplaces/products.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Findings } from "../scan/findings.ts";
import { decodeSignature, readPublicKey } from "../signature.ts";
import type { Clues, Evidence } from "./evidence.ts";

/** Bounds the work that a file stuffed with keys and signatures can cause. */
const MOST_ATTEMPTS = 50_000;
const MOST_KEYS_FROM_FILE = 20;

interface Key {
  key: KeyObject;
  /** The product that the seller saved it for. A key from the file has none. */
  savedFor?: string;
}

export async function fromSignatures(shop: Shop, found: Findings): Promise<Clues> {
  const values = [...found.signatures, ...found.signatureCandidates];
  if (values.length === 0) return { evidence: [], notes: [] };
  const keys = [
    ...shop.products.flatMap(({ id, publicKey }) => (publicKey ? usable(publicKey, id) : [])),
    ...found.publicKeys.slice(0, MOST_KEYS_FROM_FILE).flatMap(({ value }) => usable(value)),
  ];
  const affordable = values.slice(0, Math.floor(MOST_ATTEMPTS / Math.max(1, keys.length)));
  const evidence: Evidence[] = [];
  for (const { value, locations } of affordable) {
    const readings = keys.flatMap((key) => read(value, key, locations));
    const best = readings.find(({ strength }) => strength === "proof") ?? readings[0];
    if (best) evidence.push(best);
    await nextTurn();
  }
  const notes: string[] = [];
  if (affordable.length < values.length) notes.push("There were too many signature-like values to try them all.");
  if (found.signatures.length > 0 && !evidence.some(({ strength }) => strength === "proof")) {
    notes.push(
      "A signature is proof only under the product's own public key. Take that from a download of your own, never from the leak, and save it with /product key.",
    );
  }
  return { evidence, notes };
}

function usable(text: string, savedFor?: string): Key[] {
  const reading = readPublicKey(text);
  return reading.outcome === "valid" ? [{ key: reading.key, savedFor }] : [];
}

function read(value: string, { key, savedFor }: Key, locations: string[]): Evidence[] {
  const reading = decodeSignature(value, key);
  if (reading.outcome !== "valid") return [];
  const { userId, version, nonce, downloadedAt } = reading.download;
  const product = fullId("polymart", reading.download.productId);
  const verdict =
    savedFor === product
      ? ({
          strength: "proof",
          summary: "Polymart's signature, opened with the key that you saved for this product",
        } as const)
      : ({
          strength: "unverified",
          summary:
            "A signature that does not match a key that you saved for its product. Anyone can add one to make a buyer look guilty",
        } as const);
  return [{ kind: "signature", ...verdict, locations, userId, product, version, nonce, downloadedAt }];
}
