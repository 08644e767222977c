import { unixTime } from "../../base/clock.ts";
import { COLORS } from "../../messages/card.ts";
import type { BuyerEvent, EventVariable, UpdateEvent, Version } from "../events.ts";
import { BUYER_FIELDS, SIZE_CHANGE, VERSION_FIELD } from "../events.ts";
import type { Marketplace } from "../marketplace.ts";

function versionVariables(
  name: string,
  which: string,
  pick: (event: UpdateEvent) => Version | undefined,
): EventVariable<UpdateEvent>[] {
  return [
    [`${name}.version`, `The ${which} version`, (event) => pick(event)?.label],
    [`${name}.id`, `The ${which} version's ID`, (event) => pick(event)?.id],
    [
      `${name}.time`,
      `When the ${which} version came out, in Unix seconds`,
      (event) => unixTime(pick(event)?.publishedAt),
    ],
    [`${name}.size`, `The ${which} size in bytes`, (event) => pick(event)?.bytes],
    [`${name}.fileType`, `The ${which} file type, such as jar`, (event) => pick(event)?.fileType],
    [`${name}.branch`, `The ${which} version's branch`, (event) => pick(event)?.branch],
  ];
}

const UPDATE_VARIABLES: EventVariable<UpdateEvent>[] = [
  ...versionVariables("update", "new", (event) => event.version),
  ["update.title", "The same as version.title", ({ version }) => version.title],
  ["update.description", "The same as changelog", ({ version }) => ({ notes: version.changelog })],
  ...versionVariables("previous", "old", (event) => event.previous),
];

export const POLYMART_EVENTS: Marketplace["events"] = {
  "product.update": {
    label: "Update",
    color: COLORS.info,
    means: "release",
    template: `# {{ product.title }} {{ version.label | default: "update" }} is out
**{{ version.title }}**

{{ changelog }}

${VERSION_FIELD}
{% field "Branch" %}{{ version.branch | capitalize }}{% endfield %}
{% field "Size" %}{{ version.size }}${SIZE_CHANGE}{% endfield %}`,
    variables: UPDATE_VARIABLES,
  },
  "product.user.purchase": {
    label: "Purchase",
    color: COLORS.good,
    means: "purchase",
    template: `# New purchase: {{ product.title }}
{% unless staff %}Thank you for your support!{% endunless %}
${BUYER_FIELDS}`,
  },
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
      ["reason", "refund, or unknown if polling found it", ({ polled }: BuyerEvent) => (polled ? "unknown" : "refund")],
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
