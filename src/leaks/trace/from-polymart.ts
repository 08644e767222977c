import { unwrap } from "../../base/text.ts";
import { checkKey } from "../../customers/keys/check.ts";
import { bareKey, hintOf, MAX_KEY_LENGTH, splitNumber } from "../../customers/keys/input.ts";
import type { Services } from "../../services.ts";
import { productsIn } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import { tracesFiles } from "../../shops/wording.ts";

import { type Clues, type Evidence, PASTED } from "./evidence.ts";

const note = (text: string): Clues => ({ evidence: [], notes: [text] });
const SILENT = note("Polymart is not answering, so the value could not be checked. Try again later.");

/** Asks Polymart about a pasted value that the shop's own records do not explain. */
export function fromPolymart(services: Services, shop: Shop, pasted: string, product?: string): Promise<Clues> | Clues {
  const license = unwrap(splitNumber(pasted).text);
  if (/^\p{L}+(?:[ ,']+\p{L}+)+[.!]?$/u.test(bareKey(license))) {
    return note("That looks like a %%__PHRASE__%%. Only Polymart can resolve a phrase: send it to their support.");
  }
  if (!license || license.length > MAX_KEY_LENGTH) return { evidence: [], notes: [] };
  return checkLicense(services, product ? [product] : productsIn(shop, "polymart").map(({ id }) => id), shop, pasted);
}

async function checkLicense(services: Services, products: string[], shop: Shop, pasted: string): Promise<Clues> {
  if (products.length === 0)
    return note(
      tracesFiles(shop)
        ? "A license is checked against your Polymart products. Add them with /product add."
        : "Your marketplace writes no license into downloads. To see who entered a key, give it as the name with /customer lookup.",
    );
  const check = await checkKey(services, shop, pasted, products);
  if (check.status === "valid") {
    const { product, key, number } = check;
    const summary = `The license ${hintOf(key)}${number ? ` (LICENSE_${number})` : ""}, which Polymart confirms as genuine`;
    const evidence: Evidence = { kind: "license", strength: "strong", summary, locations: [PASTED], product };
    return {
      evidence: [evidence],
      notes: [
        "Polymart's API does not say whose license it is, but their support can. Shopbell knows the owners of licenses downloaded with its External API placeholder.",
      ],
    };
  }
  if (check.status !== "invalid") return SILENT;
  return note(
    "Polymart does not know that as a license of your products. It may be refunded or mistyped. For a numbered one, paste it as LICENSE_3=… or name the product.",
  );
}
