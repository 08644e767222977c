import { COLORS } from "../../messages/card.ts";
import { BUYER_FIELDS, type BuyerEvent } from "../events.ts";
import type { Marketplace } from "../marketplace.ts";
import { SHARED_EVENTS } from "../shared-events.ts";

declare module "../events.ts" {
  interface Kinds {
    "product.user.purchaseRemoved": "buyer";
    "product.user.firstDownload": "buyer";
    ping: "ping";
    testEvent: "ping";
  }
}

export const POLYMART_EVENTS: Marketplace["events"] = {
  ...SHARED_EVENTS,
  "product.user.purchaseRemoved": {
    label: "Refund",
    color: COLORS.warning,
    means: "refund",
    template: `# {% if reason == "refund" %}Refund{% else %}Access ended{% endif %}: {{ product.title }}
{% if reason == "refund" %}
A purchase was refunded or charged back.
{% else %}
A buyer no longer owns it. Polymart does not say why.
{% endif %}
${BUYER_FIELDS}`,
    variables: [
      [
        "reason",
        "For a refund: refund, or unknown if polling found it",
        ({ polled }: BuyerEvent) => (polled ? "unknown" : "refund"),
      ],
    ],
  },
  "product.user.firstDownload": {
    label: "First download",
    color: 0x14b8a6,
    means: "download",
    template: `# First download: {{ product.title }}
Somebody downloaded it for the first time.
${BUYER_FIELDS}`,
  },
  ping: {
    label: "Ping",
    color: COLORS.quiet,
    template: `# Polymart is connected
The webhook{% if product.title %} for **{{ product.title }}**{% endif %} works: its ping arrived with a valid signature.`,
  },
  testEvent: {
    label: "Test event",
    color: COLORS.quiet,
    template: `# Test event from Polymart
The webhook works: this event arrived with a valid signature.`,
  },
};
