import type { Store } from "../marketplaces/products.ts";
import type { Services } from "../services.ts";

type Site = Pick<Services, "baseUrl">;

export function webhookUrl({ baseUrl }: Site, store: Store, shopId: string): string {
  return `${baseUrl}/webhooks/${store}/${shopId}`;
}

export function placeholderUrl({ baseUrl }: Site, shopId: string): string {
  return `${baseUrl}/placeholders/polymart/${shopId}`;
}
