import { createHmac, randomUUID } from "node:crypto";

export const WEBHOOK_SECRET = "webhook-secret-of-the-tests";
export const PATCHKIT_TOKEN = "patchkit-token-of-the-tests";

export interface EventDetails {
  product?: string;
  title?: string;
  user?: string | number;
  /** Unix seconds. */
  time?: number;
  nonce?: string;
  version?: string;
  branch?: string;
  changelog?: string;
}

const NAMES: Record<string, string> = {
  purchase: "product.user.purchase",
  refund: "product.user.purchaseRemoved",
  download: "product.user.firstDownload",
  update: "product.update",
};

export const seconds = (offset = 0) => Math.floor(Date.now() / 1000) + offset;

export function polymartBody(event: string, details: EventDetails = {}) {
  const { product = "1", title = `Plugin ${product}`, user = 7, time = seconds(), nonce = randomUUID() } = details;
  const { version = "2.0", branch = "release", changelog = "Fixes" } = details;
  const about =
    event === "update"
      ? {
          previous: { version: "1.0", id: "1", size: "1000", branch },
          update: { version, id: "2", time, size: "2000", branch, title: "News", description: changelog },
        }
      : { user: { id: user } };
  const payload = { product: { id: product, title, url: `https://example.com/product/${product}` }, ...about };
  return JSON.stringify({ event: NAMES[event] ?? event, time, nonce, payload });
}

export function signed(body: string, secret = WEBHOOK_SECRET) {
  const signature = createHmac("sha256", secret).update(body).digest("hex");
  return { method: "POST", body, headers: { "content-type": "application/json", "x-polymart-signature": signature } };
}

export async function request(url: string, init?: RequestInit) {
  const response = await fetch(url, init);
  return { status: response.status, text: await response.text(), headers: response.headers };
}

/** Plays the marketplaces for one shop of the bot at `url()`. */
export function webhooksTo(url: () => string, { shop = "home", secret = WEBHOOK_SECRET, token = PATCHKIT_TOKEN } = {}) {
  return {
    /** `event` is purchase, refund, download, update, or a vendor's name. */
    polymart: (event: string, details?: EventDetails) =>
      request(`${url()}/webhooks/polymart/${shop}`, signed(polymartBody(event, details), secret)),
    patchkit: (fields: Record<string, string>) =>
      request(`${url()}/webhooks/patchkit/${shop}`, {
        method: "POST",
        headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
        body: JSON.stringify({ "event.name": "version_published", "app.name": "game", "version.id": "1", ...fields }),
      }),
  };
}
