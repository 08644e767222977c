import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DAY } from "../../../src/base/clock.ts";
import { sign } from "../../../src/marketplaces/polymart/signature.ts";
import { polymartWebhook } from "../../../src/marketplaces/polymart/webhook.ts";
import { VENDOR_SECRET, vendorExamples } from "../../support/polymart.ts";

const NOW = Date.UTC(2026, 1, 1);
const request = (body: string | Buffer, signature?: string) => ({
  method: "POST",
  query: "",
  headers: { "x-polymart-signature": signature },
  body: Buffer.from(body),
});
const parse = (body: unknown) =>
  polymartWebhook.parse(request(typeof body === "string" ? body : JSON.stringify(body)), NOW);
function eventOf(body: unknown) {
  const parsed = parse(body);
  if (parsed.status !== "ok") throw new Error(parsed.reason);
  return parsed.event;
}
const refund = (changes = {}, payload = {}) => ({
  event: "product.user.purchaseRemoved",
  time: 1709265176,
  nonce: "abc",
  payload: { product: { id: "1", title: "Items" }, user: { id: 7 }, ...payload },
  ...changes,
});

describe("signatures", () => {
  it.each(Object.entries(vendorExamples))("accepts and reads the vendor's %s", (kind, { body, signature }) => {
    expect(polymartWebhook.verify(request(body, signature), ["another", VENDOR_SECRET])).toBe(true);
    expect(polymartWebhook.verify(request(`${body}\n`, signature), [VENDOR_SECRET])).toBe(false);
    expect(parse(body)).toMatchObject({ payload: body, event: { kind, occurredAt: 1709265176000, test: false } });
  });

  it("refuses a wrong, short or absent signature, and an empty secret", () => {
    const { body, signature } = vendorExamples.ping;
    for (const given of [undefined, "", signature.slice(2), `${signature}0`, "é".repeat(64), sign(body, "other")]) {
      expect(polymartWebhook.verify(request(body, given), [VENDOR_SECRET])).toBe(false);
    }
    expect(polymartWebhook.verify(request(body, signature), [])).toBe(false);
    expect(polymartWebhook.verify(request(body, sign(body, "")), [""])).toBe(false);
  });

  it("checks the bytes, not the text that they decode to", () => {
    const signature = sign(Buffer.from([0xff]), "s");
    expect(polymartWebhook.verify(request(Buffer.from([0xff]), signature), ["s"])).toBe(true);
    expect(polymartWebhook.verify(request(Buffer.from([0xfe]), signature), ["s"])).toBe(false);
  });
});

describe("events", () => {
  it("reads an update under either name", () => {
    const { body } = vendorExamples["product.update"];
    expect(eventOf(body.replace("product.update", "resource.update"))).toMatchObject({
      kind: "product.update",
      product: { id: "polymart:1", title: "CustomItems", url: "https://polymart.org/resource/1" },
      version: {
        id: "107",
        label: "3.0",
        bytes: 718232,
        branch: "release",
        url: "https://voxel.shop/r/1/updates?update=107",
      },
      previous: { label: "2.19.5", bytes: 716624, branch: "snapshot" },
    });
  });

  it.each([null, [], { version: null, id: null }])("reads a first update, whose previous version is %j", (previous) => {
    const event = eventOf(refund({ event: "product.update" }, { update: { version: 1, size: null }, previous }));
    expect(event).toMatchObject({ version: { label: "1", bytes: undefined }, previous: undefined });
  });

  it("keeps a refund whatever its title, link and time hold", () => {
    fc.assert(
      fc.property(fc.jsonValue(), fc.jsonValue(), fc.jsonValue(), (title, url, time) => {
        const event = eventOf(refund({ time, extra: title }, { product: { id: 1, title, url } }));
        expect(event).toMatchObject({ userId: "7", product: { id: "polymart:1" } });
        expect(event.occurredAt).toBeLessThanOrEqual(NOW + DAY);
      }),
    );
  });

  it("names a product without a title and drops a link that is not to the web", () => {
    const { product } = eventOf(refund({}, { product: { id: 5, title: null, url: "javascript:alert(1)" } }));
    expect(product).toEqual({ id: "polymart:5", title: "Product 5" });
  });

  it.each([undefined, 0, -5, "soon", (NOW + 2 * DAY) / 1000])("uses the arrival time when the time is %j", (time) => {
    expect(eventOf(refund({ time })).occurredAt).toBe(NOW);
  });

  it.each([
    ["{", "not JSON"],
    ["[]", "not a JSON object"],
    [refund({ event: undefined }), '"event"'],
    [refund({ payload: null }), '"payload"'],
    [refund({}, { user: { id: " " } }), '"payload.user.id"'],
    [refund({}, { user: { id: 2 ** 60 } }), '"payload.user.id"'],
    [refund({}, { product: {} }), '"payload.product.id"'],
    [refund({ event: "product.update" }), '"payload.update"'],
  ])("says what is wrong with %j", (body, reason) => {
    expect(parse(body)).toEqual({ status: "malformed", reason: expect.stringContaining(reason) });
  });

  it("keys an event by its nonce, or by its body when it has none", () => {
    expect(eventOf(refund({ time: 1709265999 })).key).toBe(eventOf(refund()).key);
    const long = "n".repeat(500);
    const bodies = [{}, { nonce: `${long}a` }, { nonce: `${long}b` }, { nonce: null }, { nonce: null, time: 5 }];
    const keys = bodies.map((changes) => eventOf(refund(changes)).key);
    expect(new Set(keys).size).toBe(bodies.length);
    expect(Math.max(...keys.map((key) => key.length))).toBeLessThanOrEqual(200);
  });

  it("records an event that it does not know, and honours the test mark", () => {
    const event = eventOf({ event: "product.review", shopbell_test: true });
    expect(event).toMatchObject({ kind: "unknown", name: "product.review", test: true });
  });

  it("leaves only text that PostgreSQL can store", () => {
    const product = { id: `${"9".repeat(199)}😀`, title: "a\0b\ud800c😀" };
    expect(eventOf(refund({ nonce: "n\0" }, { product }))).toMatchObject({
      key: "polymart:n",
      product: { id: `polymart:${"9".repeat(199)}`, title: "abc😀" },
    });
    expect(parse('{"event":"pi\0ng"}')).toMatchObject({ payload: '{"event":"ping"}' });
  });
});
