import { randomBytes, randomInt } from "node:crypto";
import { DAY, SECOND } from "../clock.ts";
import type { EventKind, KnownEvent } from "./events.ts";
import type { Variable } from "./patchkit/payload.ts";
import { patchkitWebhook } from "./patchkit/webhook.ts";
import { sign } from "./polymart/signature.ts";
import { polymartWebhook } from "./polymart/webhook.ts";
import type { Store } from "./products.ts";

export interface SampleOptions {
  now: number;
  /** Marks the event as a test, which is shown to staff only and changes nothing. */
  test: boolean;
  /** `id` is the marketplace's own: Polymart's number or PatchKit's app name. */
  product?: { id: string; title: string };
  userId?: string;
  version?: string;
}

export interface SampleRequest {
  store: Store;
  headers: Record<string, string>;
  body: string;
}

const PLUGIN_CHANGELOG = [
  "<p>This sample update makes shops <b>twice as fast</b> to open.</p><ul>",
  "<li>Added a search bar to <code>/shop</code></li>",
  "<li>Added French and German translations</li>",
  "<li>Fixed prices resetting after a reload</li></ul>",
  '<p>Coming from 1.x? Read the <a href="https://example.com/sample-plugin/upgrade">upgrade guide</a>.</p>',
].join("");

const GAME_CHANGELOG = [
  "<p>This sample update opens the <b>Frozen Peaks</b>.</p><ul>",
  "<li>Added six levels and a new boss</li>",
  "<li>Added controller support in menus</li>",
  "<li>Fixed a crash when loading an old save</li></ul>",
].join("");

/** A webhook as the marketplace would send it, signed with `secret`. Each call makes a new event. */
export function sampleRequest(kind: EventKind, secret: string, options: SampleOptions): SampleRequest {
  const json = { "content-type": "application/json" };
  const mark = options.test ? { shopbell_test: true } : {};
  if (kind.startsWith("version_")) {
    const body = JSON.stringify({ ...mark, ...patchkitVariables(kind, options) });
    return { store: "patchkit", headers: { ...json, authorization: `Bearer ${secret}` }, body };
  }
  const payload = polymartPayload(kind, options);
  const body = JSON.stringify({ ...mark, event: kind, time: unixTime(options.now), nonce: randomName(), payload });
  const headers = { ...json, "x-polymart-webhook-version": "1", "x-polymart-signature": sign(body, secret) };
  return { store: "polymart", headers, body };
}

/** A test event, for previews. */
export function sampleEvent(kind: EventKind, now: number): KnownEvent {
  const { store, headers, body } = sampleRequest(kind, "sample", { now, test: true });
  const reader = store === "polymart" ? polymartWebhook : patchkitWebhook;
  const parsed = reader.parse({ method: "POST", headers, query: "", body: Buffer.from(body) }, now);
  if (parsed.status !== "ok" || parsed.event.kind === "unknown") throw new Error(`The ${kind} sample is unreadable.`);
  return parsed.event;
}

function polymartPayload(kind: EventKind, options: SampleOptions): object {
  const { now, userId = "1234567", version = "2.4.0" } = options;
  const product = {
    ...(options.product ?? { id: "1000001", title: "Sample Plugin" }),
    subtitle: "A sample product from Shopbell",
    url: "https://example.com/sample-plugin",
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
      description: PLUGIN_CHANGELOG,
    },
  };
}

function patchkitVariables(
  kind: EventKind,
  { now, product, version = "1.8.0" }: SampleOptions,
): Record<Variable, string> {
  const failed = kind === "version_process_failed";
  const url = `https://example.com/sample-game/${randomName()}`;
  return {
    "event.name": kind,
    "app.name": product?.id ?? "sample-game",
    "app.display_name": product?.title ?? "Sample Game",
    "app.group_name": "",
    "app.download_url": url,
    "app.direct_download_url": `${url}/launcher.zip`,
    "version.id": String(randomInt(1000, 1_000_000)),
    "version.label": version,
    "version.published_at": kind === "version_published" ? rubyTime(now) : "",
    "version.humanized_content_size": failed ? "" : "1.4 GB",
    "version.humanized_diff_size": failed ? "" : "86.2 MB",
    "version.changes": GAME_CHANGELOG,
    "version.known_issues": "Snow can flicker on ultrawide screens.",
    "version.processing_error": failed ? "The uploaded archive is damaged; SampleGame.exe was not found" : "",
    "version.processing_started_at": rubyTime(now - 192 * SECOND),
    "version.processing_finished_at": rubyTime(now),
    "version.humanized_processing_duration": "3 minutes 12 seconds",
  };
}

const randomName = (): string => randomBytes(8).toString("hex");
const unixTime = (time: number): number => Math.floor(time / SECOND);
const rubyTime = (time: number): string => `${new Date(time).toISOString().slice(0, 19).replace("T", " ")} UTC`;
