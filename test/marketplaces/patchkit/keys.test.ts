import { afterEach, beforeEach, expect, it } from "vitest";
import { createPatchKitKeys } from "../../../src/marketplaces/patchkit/keys.ts";
import { type PatchKitStandIn, startPatchKit } from "../../support/patchkit.ts";
import { FAULTS } from "../stand-in.ts";

const KEY = "ABCD-EFGH-IJKL";
let patchkit: PatchKitStandIn;
let errors: string[];

const check = (claim = {}, timeoutMs?: number) =>
  createPatchKitKeys({ baseUrl: patchkit.url, onError: (action) => errors.push(action), timeoutMs }).check({
    key: KEY,
    appSecret: "s3cret",
    ...claim,
  });

beforeEach(async () => {
  patchkit = await startPatchKit();
  patchkit.addKey("s3cret", KEY);
  errors = [];
});
afterEach(() => patchkit.close());

it("uses a key up only once when its secret is sent back", async () => {
  const first = await check({ key: " abcd-efgh-ijkl " });
  expect(await check({ keySecret: first.status === "valid" && first.keySecret })).toEqual(first);
  expect(patchkit.uses(KEY)).toBe(1);
  await check();
  expect(patchkit.uses(KEY)).toBe(2);
});

it("tells unknown keys from blocked ones", async () => {
  expect(await check({ appSecret: "other" })).toEqual({ status: "invalid" });
  patchkit.block(KEY);
  expect(await check()).toEqual({ status: "blocked" });
  patchkit.replies.set(`keys/${KEY}`, { body: { key: KEY, blocked: true } });
  expect(await check()).toEqual({ status: "blocked" });
  expect(errors).toEqual([]);
});

it.each(["", ".", "..", `${KEY}?`, `${KEY}#`, `X/../${KEY}`, "\ud800"])(
  "keeps %j inside its path segment",
  async (key) => {
    expect(await check({ key })).toEqual({ status: "invalid" });
  },
);

it("does not believe a reply about another key", async () => {
  patchkit.replies.set(`keys/${KEY}`, { body: { key: "OTHER", key_secret: "s" } });
  expect((await check()).status).toBe("unknown");
});

it.each(FAULTS)("gives no verdict and no secret away during the fault %s", async (fault) => {
  patchkit.fault = fault;
  const verdict = await check({}, fault === "hang" ? 50 : undefined);
  expect(verdict.status).toBe(fault === "500" ? "server-error" : "unknown");
  expect(JSON.stringify(verdict)).not.toMatch(/s3cret|ABCD/);
  expect(errors).toEqual(["keys"]);
});
