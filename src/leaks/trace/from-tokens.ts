import { SECOND } from "../../base/clock.ts";
import { unwrap } from "../../base/text.ts";
import type { DownloadProof } from "../../marketplaces/client.ts";
import { fullId } from "../../marketplaces/products.ts";
import type { Services } from "../../services.ts";
import { productOf } from "../../shops/products.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Finding } from "../scan/findings.ts";
import { NUMERIC_FIELDS, PROOF_FIELDS, PROOF_NAMES } from "../scan/labelled.ts";
import { type Clues, type Evidence, PASTED } from "./evidence.ts";

/** A file stuffed with made-up tokens must not use up the shop's calls to Polymart. */
const MOST_CALLS = 10;
/** In a file, a token with fewer values than this beside it is some other program's. */
const FEWEST_VALUES = 3;

/** Seven pasted values without labels, in the form in which a scan gives labelled ones. */
export function unlabelledToken(pasted: string): Finding[] {
  const words = pasted.trim().split(/[\s,]+/);
  const values = Object.fromEntries(PROOF_FIELDS.map((field, n) => [field, unwrap(words[n] ?? "")]));
  const fits =
    words.length === PROOF_FIELDS.length && NUMERIC_FIELDS.every((field) => /^\d+$/.test(values[field] ?? ""));
  return fits ? [{ value: JSON.stringify(values), locations: [PASTED] }] : [];
}

/** Asks Polymart about each verify token and the values that came with it. */
export async function fromTokens({ ask }: Services, shop: Shop, findings: Finding[]): Promise<Clues> {
  const confirmed = new Map<string | undefined, Evidence>();
  /** Why each token is no proof. One token may have several readings. */
  const doubts = new Map<string | undefined, string>();
  let [calls, silent] = [0, false];
  for (const { value, locations } of findings) {
    const given: Partial<DownloadProof> = JSON.parse(value);
    if (confirmed.has(given.token)) continue;
    const doubt = (note: string): unknown => doubts.has(given.token) || doubts.set(given.token, note);
    const missing = PROOF_FIELDS.filter((field) => !given[field]).map((field) => PROOF_NAMES[field][0]);
    const [place] = locations;
    const product = fullId("polymart", given.productId ?? "");
    if (missing.length > 0) {
      if (place === PASTED) doubt(`A verify token needs all seven values. Add: ${missing.join(", ")}.`);
      else if (PROOF_FIELDS.length - missing.length >= FEWEST_VALUES)
        doubt(
          `The verify token in ${place} lacks ${missing.join(", ")}. If you find them, paste all seven as a value.`,
        );
    } else if (!productOf(shop, product)) {
      doubt(`The verify token in ${place} is for a product that is not in this shop. Add it with /product add.`);
    } else if (calls++ >= MOST_CALLS) {
      doubt("There were too many verify tokens to check them all. Trace a smaller part of the file.");
    } else {
      const proof = given as DownloadProof;
      const status: string | undefined = silent ? undefined : (await ask(shop, product).checkDownload?.(proof))?.status;
      silent = status !== "yes" && status !== "no";
      if (status === "yes") confirmed.set(proof.token, evidenceOf(proof, product, locations));
      else if (silent)
        doubts.set(proof.token, "Polymart is not answering, so a verify token could not be checked. Try again later.");
      else
        doubt(`Polymart does not accept the seven values in ${place} together. One is mistyped, changed or made up.`);
    }
  }
  const notes = new Set([...doubts].flatMap(([token, note]) => (confirmed.has(token) ? [] : note)));
  return { evidence: [...confirmed.values()], notes: [...notes].slice(0, MOST_CALLS + 2) };
}

function evidenceOf({ userId, nonce, time }: DownloadProof, product: string, locations: string[]): Evidence {
  const summary = "A verify token, which Polymart confirms together with this user's ID";
  const downloadedAt = /^\d{1,11}$/.test(time) ? Number(time) * SECOND : undefined;
  return { kind: "verify-token", strength: "proof", summary, locations, userId, product, nonce, downloadedAt };
}
