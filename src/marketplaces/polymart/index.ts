import { variableOf } from "../../base/config.ts";
import { codeBlock, rich } from "../../messages/text/rich.ts";
import type { Marketplace } from "../marketplace.ts";
import { valuesOf } from "../marketplace.ts";
import { createPolymartApi } from "./api.ts";
import { polymartClient } from "./client.ts";
import { API_KEY, HMAC_KEYS, PLACEHOLDER_SECRETS, WEBHOOK_SECRETS } from "./credentials.ts";
import { SELLER_FIELD } from "./discovery.ts";
import { POLYMART_EVENTS } from "./events.ts";
import { createKeyring } from "./keyring.ts";
import { watchPrices } from "./prices.ts";
import { polymartReleases } from "./releases.ts";
import { samplePolymartRequest } from "./samples.ts";
import { productIdFromUrl, userIdFromText, userUrl } from "./urls.ts";
import { polymartWebhook } from "./webhook.ts";

export const polymart: Marketplace = {
  id: "polymart",
  name: "Polymart",
  addresses: { POLYMART_API_URL: "https://api.voxel.shop/v1" },
  credentials: [API_KEY, WEBHOOK_SECRETS, PLACEHOLDER_SECRETS, HMAC_KEYS],
  apiKey: API_KEY,
  guide: {
    summary: "Get Polymart's URLs, and enter its API key and secrets",
    steps: ({ url, polling }) => [
      ...rich`**1. API key.** In your account settings, make a key that may "list resources & buyers". A team's products need the team's key as well.\n\n**2. Webhooks${polling ? " (optional)" : ""}.** ${polling ? "With them, news arrives sooner." : "You need them, because polling is off."} On each product's page, choose Webhooks in the edit section and add this URL. Copy the secret that Polymart shows.`,
      ...codeBlock(url("webhooks")),
      ...rich`**3. Leak tracing (optional).** Under the product's Security section, add an External API custom placeholder with this URL, and copy its signing secret.`,
      ...codeBlock(url("placeholders")),
    ],
  },
  events: POLYMART_EVENTS,
  webhook: {
    ...polymartWebhook,
    secret: WEBHOOK_SECRETS,
    refusal:
      "X-Polymart-Signature matches none of this shop's secrets. Each product has its own webhook secret: " +
      "add this one with /setup polymart or to POLYMART_WEBHOOK_SECRETS.",
    testButton: "the ping button on Polymart's Webhooks page",
    sample: samplePolymartRequest,
  },
  products: { namedBy: "product ID or URL", idInUrl: productIdFromUrl, search: [SELLER_FIELD], downloadsCanLag: true },
  accounts: { idIn: userIdFromText, urlOf: userUrl },
  keys: {
    called: "license",
    whereIs:
      "A Polymart license is written into the file that you downloaded while signed in. It is not your order or payment number.",
    numbers: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
  },
  placeholders: { hmacKeys: HMAC_KEYS },
  connect(config, onError) {
    const options = { baseUrl: String(variableOf(config, "POLYMART_API_URL")), onError };
    const api = createPolymartApi(options);
    const releases = polymartReleases(options);
    const known = { keyring: createKeyring(api), isFree: watchPrices(api) };
    return (secrets) => ({ ...polymartClient(api, valuesOf(secrets, API_KEY), known), ...releases });
  },
};
