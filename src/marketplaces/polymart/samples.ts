import { randomBytes, randomInt } from "node:crypto";
import { DAY, unixTime } from "../../base/clock.ts";
import type { EventKind, SampleOptions } from "../events.ts";
import type { Webhook } from "../marketplace.ts";
import { sign } from "./signature.ts";

const PLUGIN_CHANGELOG = [
  "<p>This sample update makes shops <b>twice as fast</b> to open.</p><ul>",
  "<li>Added a search bar to <code>/shop</code></li>",
  "<li>Added French and German translations</li>",
  "<li>Fixed prices resetting after a reload</li></ul>",
  '<p>Coming from 1.x? Read the <a href="https://example.com/sample-plugin/upgrade">upgrade guide</a>.</p>',
].join("");
const SCREENSHOT = '<img src="https://example.com/sample-plugin/search.png">';

export const samplePolymartRequest: Webhook["sample"] = (event, secret, options) => {
  const envelope = { event, time: unixTime(options.now), nonce: randomBytes(8).toString("hex") };
  const body = JSON.stringify({
    shopbell_test: options.test || undefined,
    ...envelope,
    payload: polymartPayload(event, options),
  });
  return { headers: { "x-polymart-webhook-version": "1", "x-polymart-signature": sign(body, secret) }, body };
};

function polymartPayload(kind: EventKind, options: SampleOptions): object {
  const { now, userId = "1234567", version = "2.4.0" } = options;
  const product = {
    ...(options.product ?? { id: "1000001", title: "Sample Plugin" }),
    subtitle: "A sample product from Shopbell",
    url: "https://example.com/sample-plugin",
    thumbnailURL: options.pictures ? "https://example.com/sample-plugin/icon.png" : undefined,
  };
  if (kind === "testEvent") return { webhook: "https://example.com/webhook" };
  if (kind === "ping") return { product, webhook: { url: "https://example.com/webhook" } };
  if (kind !== "product.update") return { product, user: { id: userId } };
  const id = randomInt(1000, 1_000_000);
  const file = { fileType: "jar", branch: "release" };
  return {
    product,
    previous: { version: "2.3.1", id: String(id - 1), time: unixTime(now - 12 * DAY), size: "1468006", ...file },
    update: {
      version,
      id: String(id),
      time: unixTime(now),
      size: "1553203",
      ...file,
      title: "Faster shops and a search bar",
      description: PLUGIN_CHANGELOG + (options.pictures ? SCREENSHOT : ""),
    },
  };
}
