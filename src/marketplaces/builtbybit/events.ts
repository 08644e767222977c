import { randomUUID } from "node:crypto";
import { COLORS } from "../../messages/card.ts";
import { BUYER_FIELDS, type KnownEvent, type SampleOptions } from "../events.ts";
import type { Marketplace } from "../marketplace.ts";
import { fullId } from "../products.ts";
import { SHARED_EVENTS } from "../shared-events.ts";

declare module "../events.ts" {
  interface Kinds {
    "license.ended": "buyer";
  }
}

export const BUILTBYBIT_EVENTS: Marketplace["events"] = {
  ...SHARED_EVENTS,
  // BuiltByBit does not say why a license ended, so it is never called a refund.
  "license.ended": {
    label: "License ended",
    color: COLORS.warning,
    means: "refund",
    template: `# License ended: {{ product.title }}
A license ran out, or was switched off or removed.
${BUYER_FIELDS}`,
  },
};

export function sampleBuiltByBitEvent(kind: KnownEvent["kind"], { now, test }: SampleOptions): KnownEvent {
  const product = { id: fullId("builtbybit", "1"), title: "Sample Plugin", url: "https://example.com/resources/1/" };
  const base = { key: `builtbybit:sample:${randomUUID()}`, store: "builtbybit", occurredAt: now, test, product };
  const details = kind === "product.update" ? { version: { id: "2", label: "2.0" } } : { userId: "1" };
  return { ...base, kind, ...details } as KnownEvent;
}
