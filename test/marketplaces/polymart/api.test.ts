import { afterEach, beforeEach, expect, it } from "vitest";
import { createPolymartApi, type PolymartApi } from "../../../src/marketplaces/polymart/api.ts";
import { type PolymartStandIn, startPolymart } from "../../support/polymart.ts";
import { FAULTS } from "../stand-in.ts";

const BOUGHT = 1_709_265_176_000;
const proof = { token: "t", productId: "1", userId: "7", nonce: "9", injectVersion: "1", agent: "000", time: "5" };
let polymart: PolymartStandIn;
let api: PolymartApi;
let errors: string[];
let now: number;

const connect = (timeoutMs?: number) =>
  createPolymartApi({
    baseUrl: `${polymart.url}/`,
    onError: (action) => errors.push(action),
    clock: () => now,
    timeoutMs,
  });
const respond = (action: string, response: object) => polymart.replies.set(action, { body: { response } });
const check = (license = "wrong", productId = "1") => api.verifyLicense({ productId, license });

beforeEach(async () => {
  polymart = await startPolymart();
  polymart.addProduct({ id: "1", title: "Items", version: "3.0" });
  polymart.addUser("7", "steve");
  polymart.purchase("7", "1", { time: BOUGHT });
  errors = [];
  now = Date.now();
  api = connect();
});
afterEach(() => polymart.close());

it("accepts a link token only with the nonce that it was made for", async () => {
  const page = await api.verifyUrl("first");
  const token = polymart.approve(page.status === "ok" ? page.url : "", "7");
  expect(await api.verifyUser(token.toLowerCase(), "first")).toEqual({ status: "valid", userId: "7" });
  expect(await api.verifyUser(token, "second")).toEqual({ status: "invalid" });
});

it("checks a license exactly as written, until its owner is refunded", async () => {
  polymart.addLicense("1", "aB+/&=é c", { userId: "7" });
  polymart.addLicense("1", "third", { number: 3 });
  expect(await check("aB+/&=é c")).toEqual({ status: "valid" });
  expect(await check("ab+/&=é c")).toEqual({ status: "invalid" });
  expect(await api.verifyLicense({ productId: "1", license: "third", number: 3 })).toEqual({ status: "valid" });
  polymart.refund("7", "1");
  expect(await check("aB+/&=é c")).toEqual({ status: "invalid" });
  expect(errors).toEqual([]);
});

it("needs all seven values of a download to be right", async () => {
  polymart.addDownload(proof);
  expect(await api.verifyDownload(proof)).toEqual({ status: "valid" });
  expect(await api.verifyDownload({ ...proof, agent: "0" })).toEqual({ status: "invalid" });
});

it("does not blame a license for an unknown product, an outage or a rate limit", async () => {
  expect(await check("any", "404")).toMatchObject({ status: "unknown", code: "bad-product" });
  polymart.replies.set("status", { body: "maintenance" });
  expect(await check()).toEqual({ status: "unknown", reason: "Polymart reports an outage." });
  polymart.replies.clear();
  respond("verifyPurchase", { success: false, error: "Rate limit exceeded" });
  expect((await check()).status).toBe("unknown");
});

it("does not accept a success that calls the purchase invalid", async () => {
  respond("verifyPurchase", { success: true, resource: { purchaseValid: "false" } });
  expect((await check()).status).toBe("invalid");
});

it("shares one status call between refusals that come together", async () => {
  const statusCalls = () => polymart.requests.filter(({ action }) => action === "status").length;
  await Promise.all([check(), check(), check()]);
  await check();
  expect(statusCalls()).toBe(1);
  now += 2000;
  await check();
  expect(statusCalls()).toBe(2);
});

it("counts purchases, but not free downloads or refunds", async () => {
  polymart.purchase("7", "2", { status: "Free" });
  polymart.refund("7", "3");
  expect(await api.userData(polymart.apiKey, "7")).toMatchObject({
    username: "steve",
    products: [{ id: "1", title: "Items", owned: true, purchasedAt: BOUGHT }, { owned: false }, { owned: false }],
  });
  expect(await api.ownership(polymart.apiKey, "1", "7")).toEqual({ status: "ok", owned: true, purchasedAt: BOUGHT });
  for (const id of ["2", "3", "4"])
    expect(await api.ownership(polymart.apiKey, id, "7")).toMatchObject({ owned: false });
});

it("leaves an odd entry undecided", async () => {
  respond("getUserData", { success: "true", resources: [{ id: 1, purchaseValid: "maybe" }] });
  expect(await api.userData("key", "7")).toEqual({ status: "ok", products: [{ id: "1", owned: undefined }] });
});

it.each([
  { success: true },
  { success: "false", resources: [], resource: { purchaseValid: false } },
  { success: true, resources: [{ purchaseValid: true }], resource: { purchaseValid: null } },
  { success: true, user: { id: 8 }, resources: [], resource: { purchaseValid: true } },
])("draws no conclusion about ownership from %j", async (response) => {
  respond("getUserData", response);
  respond("getResourceUserData", response);
  expect((await api.userData("key", "7")).status).toBe("unknown");
  expect((await api.ownership("key", "1", "7")).status).toBe("unknown");
});

it("looks up products and names", async () => {
  expect(await api.product("1")).toMatchObject({
    product: { id: "polymart:1", title: "Items" },
    latest: { label: "3.0", branch: "release", publishedAt: 1_709_265_176_000 },
  });
  expect(await api.product("2")).toEqual({ status: "missing" });
  expect(await api.username("7", 5000)).toEqual({ status: "ok", username: "steve" });
  polymart.fault = "hang";
  expect(await api.username("7", 20)).toEqual({ status: "unknown", reason: "Polymart did not answer within 0.02 s." });
});

it("tests an API key and never repeats it", async () => {
  expect(await api.checkApiKey(polymart.apiKey, "1")).toEqual({ status: "valid" });
  expect(await api.checkApiKey("wrong", "1")).toMatchObject({ reason: expect.stringContaining("list resources") });
  for (const action of ["listBuyers", "getUserData"])
    respond(action, { success: false, errors: { global: "Bad: s3cret" } });
  for (const answer of [await api.checkApiKey("s3cret", "1"), await api.userData("s3cret", "7")]) {
    expect(answer).toMatchObject({ reason: expect.stringContaining("Bad: [hidden]") });
  }
});

it.each(FAULTS)("answers unknown to everything during the fault %s", async (fault) => {
  polymart.fault = fault;
  api = connect(200);
  const answers = await Promise.all([
    api.verifyUrl("n"),
    api.verifyUser("t", "n"),
    check(),
    api.verifyDownload(proof),
    api.userData(polymart.apiKey, "7"),
    api.ownership(polymart.apiKey, "1", "7"),
    api.username("7"),
    api.product("1"),
    api.checkApiKey(polymart.apiKey, "1"),
  ]);
  expect(answers.map(({ status }) => status)).toEqual(Array(9).fill("unknown"));
  expect(errors).toHaveLength(9);
});

it("follows no redirect, refuses a huge reply and reads past a BOM", async () => {
  polymart.replies.set("verifyPurchase", { code: 307, headers: { location: `${polymart.url}/elsewhere` }, body: "" });
  expect(await check()).toMatchObject({ reason: "Polymart answered with HTTP 307." });
  expect(polymart.requests).toHaveLength(1);
  respond("verifyPurchase", { success: true, padding: "x".repeat(5_000_000) });
  expect(await check()).toMatchObject({ reason: expect.stringContaining("4 MiB") });
  polymart.replies.set("verifyPurchase", { body: '\uFEFF{"response":{"success":true}}' });
  expect(await check()).toEqual({ status: "valid" });
});
