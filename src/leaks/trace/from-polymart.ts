import { SECOND } from "../../base/clock.ts";
import { unwrap } from "../../base/text.ts";
import { checkKey } from "../../customers/keys/check.ts";
import { hintOf, MAX_KEY_LENGTH } from "../../customers/keys/input.ts";
import type { DownloadProof } from "../../marketplaces/client.ts";
import { fullId } from "../../marketplaces/products.ts";
import type { Services } from "../../services.ts";
import { productsIn } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { NUMBERS } from "../catalogue.ts";
import type { Clues, Evidence } from "./evidence.ts";

export const PASTED = "the pasted value";

/** Each value goes by its name in Polymart's API or by its placeholder's. Without names, they come in this order. */
const PROOF_NAMES: Record<keyof DownloadProof, string[]> = {
  token: ["download_token", "verify_token"],
  productId: ["resource_id", "resource", "product"],
  userId: ["user_id", "user"],
  nonce: ["nonce"],
  injectVersion: ["inject_version", "inject_ver"],
  agent: ["download_agent", "agent"],
  time: ["download_time", "timestamp"],
};
const PROOF_KEYS = Object.keys(PROOF_NAMES) as (keyof DownloadProof)[];

/** Trying all ten numbers costs ten calls a product. */
const MOST_PRODUCTS_TO_GUESS_NUMBERS = 3;

const note = (text: string): Clues => ({ evidence: [], notes: [text] });
const SILENT = note("Polymart is not answering, so the value could not be checked. Try again later.");

/** Asks Polymart about a pasted value that the shop's own records do not explain. */
export function fromPolymart(services: Services, shop: Shop, pasted: string, product?: string): Promise<Clues> | Clues {
  const proof = readProof(pasted);
  if (proof.token) return checkProof(services, shop, proof);
  const { license, number } = splitLicense(pasted);
  if (/^\p{L}+(?:[ ,']+\p{L}+)+[.!]?$/u.test(license.slice(0, MAX_KEY_LENGTH))) {
    return note("That looks like a %%__PHRASE__%%. Only Polymart can resolve a phrase: send it to their support.");
  }
  if (!license || license.length > MAX_KEY_LENGTH) return { evidence: [], notes: [] };
  return checkLicense(
    services,
    product ? [product] : productsIn(shop, "polymart").map(({ id }) => id),
    shop,
    license,
    number,
  );
}

/** Reads `LICENSE_3=key` as well as a bare key. */
export function splitLicense(pasted: string): { license: string; number?: number } {
  const [, number, rest] = /^(?:%%__)?LICENSE(?:_(\d{1,2}))?(?:__%%)?\s*[=:](.*)$/is.exec(pasted.trim()) ?? [];
  return { license: unwrap(rest ?? pasted), number: Number(number) || undefined };
}

function readProof(pasted: string): Partial<DownloadProof> {
  const words = pasted
    .trim()
    .split(/[\s,]+/)
    .map(unwrap);
  if (words.length === PROOF_KEYS.length && [1, 2, 6].every((index) => /^\d+$/.test(words[index] ?? ""))) {
    return Object.fromEntries(PROOF_KEYS.map((key, index) => [key, words[index]]));
  }
  const pairs = pasted.replace(/%%__|__%%/g, "").matchAll(/\b(\w{1,20})["']?\s*[=:]\s*["']?([^\s"',&}]+)/g);
  const named = new Map([...pairs].map(([, name = "", value]) => [name.toLowerCase(), value]));
  return Object.fromEntries(
    PROOF_KEYS.map((key) => [key, PROOF_NAMES[key].map((name) => named.get(name)).find(Boolean)]),
  );
}

async function checkProof({ ask }: Services, shop: Shop, given: Partial<DownloadProof>): Promise<Clues> {
  const missing = PROOF_KEYS.filter((key) => !given[key]).map((key) => PROOF_NAMES[key][0]);
  if (missing.length > 0) return note(`A verify token needs all seven values. Add: ${missing.join(", ")}.`);
  const proof = given as DownloadProof;
  const product = fullId("polymart", proof.productId);
  if (!shop.products.some(({ id }) => id === product))
    return note("Those values are for a product that is not in this shop. Add it with /product add.");
  const status = (await ask(shop, product).checkDownload?.(proof))?.status;
  if (status !== "yes" && status !== "no") return SILENT;
  if (status === "no") return note("Polymart does not accept those seven values together. One is mistyped or made up.");
  const downloadedAt = /^\d{1,11}$/.test(proof.time) ? Number(proof.time) * SECOND : undefined;
  const summary = "A verify token, which Polymart confirms together with this user's ID";
  return {
    evidence: [
      {
        kind: "verify-token",
        strength: "proof",
        summary,
        locations: [PASTED],
        userId: proof.userId,
        product,
        nonce: proof.nonce,
        downloadedAt,
      },
    ],
    notes: [],
  };
}

async function checkLicense(
  services: Services,
  products: string[],
  shop: Shop,
  license: string,
  number?: number,
): Promise<Clues> {
  if (products.length === 0)
    return note("A license is checked against your Polymart products. Add them with /product add.");
  const genuine = (product: string, n?: number): Clues => {
    const summary = `The license ${hintOf(license)}${n ? ` (LICENSE_${n})` : ""}, which Polymart confirms as genuine`;
    const evidence: Evidence = { kind: "license", strength: "strong", summary, locations: [PASTED], product };
    return {
      evidence: [evidence],
      notes: [
        "Polymart's API does not say whose license it is, but their support can. Shopbell knows the owners of licenses downloaded with its External API placeholder.",
      ],
    };
  };
  if (!number) {
    const check = await checkKey(services, shop, license, products);
    if (check.status !== "invalid") return check.status === "valid" ? genuine(check.product) : SILENT;
  }
  const guessable = products.length <= MOST_PRODUCTS_TO_GUESS_NUMBERS ? NUMBERS : [];
  for (const product of products) {
    for (const n of number ? [number] : guessable) {
      const answer = await services.ask(shop, product).checkKey?.(product, license, { number: n });
      if (answer?.status === "yes") return genuine(product, n);
      if (answer?.status === "unclear" && answer.because !== "no-such-product") return SILENT;
    }
  }
  return note(
    "Polymart does not know that as a license of your products. It may be refunded or mistyped. For a numbered one, paste it as LICENSE_3=… or name the product.",
  );
}
