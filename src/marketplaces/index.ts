import type { Secrets } from "../shops/settings.ts";
import { patchkitWebhook } from "./patchkit/webhook.ts";
import { polymartWebhook } from "./polymart/webhook.ts";
import type { Store } from "./products.ts";
import type { WebhookReader } from "./webhook.ts";

export interface Marketplace {
  webhook: WebhookReader;
  secretsIn(secrets: Secrets): readonly string[];
  /** What a request that fails verification is told. */
  refusal: string;
}

export const MARKETPLACES: Record<Store, Marketplace> = {
  polymart: {
    webhook: polymartWebhook,
    secretsIn: (secrets) => secrets.polymartWebhookSecrets,
    refusal:
      "X-Polymart-Signature matches none of this shop's secrets. Each product has its own webhook secret: " +
      "add this one with /setup polymart or to POLYMART_WEBHOOK_SECRETS.",
  },
  patchkit: {
    webhook: patchkitWebhook,
    secretsIn: (secrets) => (secrets.patchkitToken ? [secrets.patchkitToken] : []),
    refusal:
      "The Authorization header does not hold this shop's bearer token. " +
      "Paste the headers from /setup patchkit, or use the value of PATCHKIT_WEBHOOK_TOKEN.",
  },
};
