import { describe, expect, it } from "vitest";
import { DAY } from "../../../src/base/clock.ts";
import { PATCHKIT_PAYLOAD, patchkitHeaders } from "../../../src/marketplaces/patchkit/payload.ts";
import { patchkitWebhook } from "../../../src/marketplaces/patchkit/webhook.ts";
import { fill, release, type Values } from "./fill.ts";

const NOW = Date.UTC(2026, 1, 1);
const request = (body: string, query = "", authorization?: string) => ({
  method: "POST",
  query,
  headers: { "content-type": "text/plain", authorization },
  body: Buffer.from(body),
});
function eventOf(body: string, query = "", now = NOW) {
  const parsed = patchkitWebhook.parse(request(body, query), now);
  if (parsed.status !== "ok") throw new Error(parsed.reason);
  return parsed.event;
}
const keyOf = (values: Values, now = NOW) => eventOf(fill(values), "", now).key;

it("accepts the headers that it hands out, and nothing else", () => {
  const verify = (header: string | undefined, tokens: string[]) =>
    patchkitWebhook.verify(request("", "", header), tokens);
  expect(verify(JSON.parse(patchkitHeaders("t0ken")).Authorization, ["old", "t0ken"])).toBe(true);
  expect(verify("bearer  t0ken", ["t0ken"])).toBe(true);
  for (const header of [undefined, "t0ken", "Bearer t0ke", "Bearer T0KEN", "Basic t0ken", "Bearer "]) {
    expect(verify(header, ["t0ken", ""])).toBe(false);
  }
});

it("has a payload that fits a Discord embed field", () => {
  expect(PATCHKIT_PAYLOAD.length).toBeLessThan(1000);
});

it("reads all 17 variables alike from JSON, a form or the query", () => {
  const form = String(new URLSearchParams(release));
  const event = eventOf(`\uFEFF${fill({})}\r\n`);
  expect(event).toMatchObject({
    kind: "version_published",
    test: false,
    occurredAt: Date.UTC(2026, 0, 31, 10),
    product: { id: "patchkit:peaks", title: "Frozen Peaks" },
    version: {
      id: "1",
      label: "1.0",
      bytes: 1.5 * 1024 ** 3,
      changelog: "New levels",
      url: "https://example.com/d/peaks",
    },
    variables: release,
  });
  expect(eventOf(form)).toEqual(event);
  expect(eventOf("", form)).toEqual(event);
});

it.each(["", " ", "{{version.label}}"])("keeps an event whose other variables are all %j", (value) => {
  const blank = Object.fromEntries(Object.keys(release).map((name) => [name, value]));
  const event = eventOf(fill({ ...blank, "event.name": "version_processed" }));
  expect(event).toMatchObject({ kind: "version_processed", occurredAt: NOW, product: { title: "Unnamed app" } });
  expect(event).toHaveProperty("variables", { "event.name": "version_processed" });
});

it("records an event with an unknown or unfilled name", () => {
  expect(eventOf(fill({ "event.name": "app_deleted" }))).toMatchObject({ kind: "unknown", name: "app_deleted" });
  expect(eventOf(PATCHKIT_PAYLOAD).kind).toBe("unknown");
});

it.each([
  ['{"text": "Published!"}', '"event.name" is missing'],
  ['{"msg": "Published!"}', "example payload from PatchKit's own guide"],
  ["", '"event.name" is missing'],
  ["{nonsense", "not JSON"],
])("says what is wrong with %j", (body, reason) => {
  expect(patchkitWebhook.parse(request(body), NOW)).toEqual({
    status: "malformed",
    reason: expect.stringContaining(reason),
  });
});

it.each([
  ["0 Bytes", 0],
  ["1,023 bytes", 1023],
  ["1,5 kB", 1536],
  ["2MiB", 2 * 1024 ** 2],
  ["large", undefined],
])("reads the size %s", (size, bytes) => {
  expect(eventOf(fill({ "version.humanized_content_size": size }))).toMatchObject({ version: { bytes } });
});

it("caps the app's name and leaves only text that PostgreSQL can store", () => {
  const body = JSON.stringify({ ...release, "app.name": "a".repeat(300), "version.changes": "a\0b\udc00" });
  expect(eventOf(body)).toMatchObject({ product: { id: `patchkit:${"a".repeat(200)}` }, version: { changelog: "ab" } });
});

describe("keys", () => {
  const processed = { "event.name": "version_processed" };
  const untimed = { ...processed, "version.processing_started_at": "", "version.processing_finished_at": "" };
  const events: Values[] = [
    {},
    { "app.name": "other" },
    { "app.download_url": "https://example.com/d/peaks-mac" },
    { "version.id": "2" },
    processed,
    { "event.name": "version_process_failed" },
    { ...processed, "version.processing_started_at": "later" },
    untimed,
    { ...untimed, "version.humanized_processing_duration": "4 minutes" },
    { "version.id": "" },
    { "version.id": "", "version.label": "1.1" },
    { "app.name": "" },
    { "app.name": "", "app.display_name": "Other" },
  ];

  it("differ between events and stay the same for a retry", () => {
    const keys = events.map((values) => keyOf(values));
    expect(new Set(keys).size).toBe(events.length);
    expect(events.map((values) => keyOf(values, NOW + 3 * DAY))).toEqual(keys);
    expect(keyOf({ "version.changes": "Edited before the retry" })).toBe(keyOf({}));
  });

  it("change daily when the payload says nothing about the version", () => {
    const keyAt = (now: number) => eventOf("event.name=version_published&app.name=peaks", "", now).key;
    expect(keyAt(NOW + 60_000)).toBe(keyAt(NOW));
    expect(keyAt(NOW + DAY)).not.toBe(keyAt(NOW));
  });

  it("are new on every press of the Test button", () => {
    const sample = { "app.name": "Test App", "version.label": "Test Version" };
    expect(eventOf(fill(sample)).test).toBe(true);
    expect(keyOf(sample)).not.toBe(keyOf(sample));
    expect(eventOf(fill({ "app.name": "Test App" })).test).toBe(false);
  });
});
