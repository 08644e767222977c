import type { Store } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";

type Site = Pick<Services, "baseUrl">;

export function webhookUrl({ baseUrl }: Site, store: Store, shopId: string): string {
  return `${baseUrl}/webhooks/${store}/${shopId}`;
}

export function placeholderUrl({ baseUrl }: Site, shopId: string): string {
  return `${baseUrl}/placeholders/polymart/${shopId}`;
}

/** The address at which this machine reaches the bot. */
export function localUrl(host: string, port: number): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}
