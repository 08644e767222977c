import { unwrap } from "../../base/text.ts";
import { checkKey } from "../../customers/keys/check.ts";
import { hintOf, MAX_KEY_LENGTH } from "../../customers/keys/input.ts";
import type { Services } from "../../services.ts";
import { productsIn } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { NUMBERS } from "../catalogue.ts";
import { type Clues, type Evidence, PASTED } from "./evidence.ts";

/** Trying all ten numbers costs ten calls a product. */
const MOST_PRODUCTS_TO_GUESS_NUMBERS = 3;

const note = (text: string): Clues => ({ evidence: [], notes: [text] });
const SILENT = note("Polymart is not answering, so the value could not be checked. Try again later.");

/** Asks Polymart about a pasted value that the shop's own records do not explain. */
export function fromPolymart(services: Services, shop: Shop, pasted: string, product?: string): Promise<Clues> | Clues {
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
