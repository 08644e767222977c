import { expect, it } from "vitest";
import type { EventKind } from "../../src/marketplaces/events.ts";

import { patchkitWebhook } from "../../src/marketplaces/patchkit/webhook.ts";
import { polymartWebhook } from "../../src/marketplaces/polymart/webhook.ts";
import { sampleEvent, sampleRequest, WEBHOOK_KINDS } from "../../src/marketplaces/samples.ts";

const now = Date.UTC(2026, 1, 1);

function receive(kind: EventKind, options = {}) {
  const { store, headers, body } = sampleRequest(kind, "secret", { now, test: false, ...options });
  const reader = store === "polymart" ? polymartWebhook : patchkitWebhook;
  const request = { method: "POST", query: "", headers, body: Buffer.from(body) };
  const parsed = reader.parse(request, now + 5000);
  return reader.verify(request, ["secret"]) && parsed.status === "ok" ? parsed.event : undefined;
}

it.each(WEBHOOK_KINDS)("makes a new, signed %s on every call", (kind) => {
  expect(receive(kind)).toMatchObject({ kind, test: false, occurredAt: now });
  expect(receive(kind)?.key).not.toBe(receive(kind)?.key);
  expect(sampleEvent(kind, now)).toMatchObject({ kind, test: true });
});

it("uses the product, buyer and version that it is given", () => {
  const options = { product: { id: "9", title: "Mine" }, userId: "7", version: "5.0" };
  expect(receive("product.user.purchase", options)).toMatchObject({ product: { id: "polymart:9" }, userId: "7" });
  for (const kind of ["product.update", "version_published"] as const) {
    expect(receive(kind, options)).toMatchObject({
      product: { title: "Mine" },
      version: { label: "5.0", url: expect.stringMatching(/^https:\/\/example\.com\//) },
    });
  }
});
