import { randomBytes, randomInt } from "node:crypto";

export const PRODUCT_IDS = ["1", "2", "3", "4", "5"];

export interface Purchase {
  nonce: string;
  body: string;
}

export function listingOf(id: string): { id: string; title: string; subtitle: string; url: string } {
  const url = `https://example.com/product/${id}`;
  return { id, title: `Plugin ${id}`, subtitle: "Design new custom items and blocks!", url };
}

/** Laid out as Polymart sends it. */
export function buyerBody(event: string, nonce: string, time: number, product: string, user: number): string {
  const payload = { product: listingOf(product), user: { id: user } };
  return JSON.stringify({ event, time: Math.floor(time / 1000), nonce, payload }, null, 2);
}

/** Random nonces and buyers, which cost an index more than rising ones. No buyer is among the seeded customers. */
export function uniquePurchases(count: number): Purchase[] {
  return Array.from({ length: count }, (_, n) => {
    const nonce = randomBytes(12).toString("base64url");
    const product = PRODUCT_IDS[n % PRODUCT_IDS.length] ?? "";
    return { nonce, body: buyerBody("product.user.purchase", nonce, Date.now(), product, randomInt(1e7, 1e9)) };
  });
}
