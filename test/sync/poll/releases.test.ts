import { sql } from "kysely";
import { describe, expect, test } from "vitest";
import { CHORES } from "../../../src/app/chores.ts";
import { parseConfig } from "../../../src/app/read-config.ts";
import { MINUTE } from "../../../src/base/clock.ts";
import { knownReleases } from "../../../src/storage/migrations/0005-known-releases.ts";
import { lastHeardOf } from "../../../src/sync/poll/status.ts";
import { FAULTS } from "../../marketplaces/stand-in.ts";
import { startPolling, versionsIn } from "../../support/polling.ts";
import type { Update } from "../../support/polymart-updates.ts";
import { polymartBody, request, seconds, signed } from "../../support/webhooks.ts";
import { textsOf } from "../../support/world.ts";

/** Product 1, with a ping on its releases. It has one old release, and has not been looked at. */
async function shop() {
  const world = await startPolling();
  await world.sell("1");
  const { updates } = world.polymart;
  const role = world.server.addRole();
  await world.seller.command("announce add", { channel: world.publicChannel.id, ping: role.id });
  let time = seconds(-60);
  return Object.assign(world, {
    updates,
    first: updates.add("1", "1.0", { time: seconds(-86_400) }),
    release: (version: string, more: Partial<Update> = {}) => updates.add("1", version, { time: ++time, ...more }),
    posted: () => versionsIn(world.publicChannel),
    pings: () => world.publicChannel.messages.flatMap(({ pinged }) => pinged).length,
    latest: async () => (await world.seller.command("latest")).text,
    /** Each call has a nonce of its own. */
    async webhook({ id, version, time }: Update, shift = 0) {
      const body = JSON.parse(polymartBody("update", { version, time }));
      body.payload.update.id = String(id + shift);
      await request(`${world.url}/webhooks/polymart/home`, signed(JSON.stringify(body)));
      await world.idle();
    },
  });
}

test("POLL_SECONDS is any whole number, and 300 by default", () => {
  const read = (POLL_SECONDS?: string) => parseConfig({ POLL_SECONDS }).POLL_SECONDS;
  expect([read(), read("0"), read("1")]).toEqual([300, 0, 1]);
  for (const wrong of ["5m", "-1", "1.5"]) expect(() => read(wrong)).toThrow(/POLL_SECONDS must be a whole number/);
  expect(CHORES.poll.every(parseConfig({ POLL_SECONDS: "99999999999" }))).toBeLessThan(2 ** 31);
});

test.each([false, true])(
  "the first look is silent, and a new release is posted once (strings: %s)",
  async (strings) => {
    const world = await shop();
    world.updates.asStrings = strings;
    await world.poll();
    expect([versionsIn(world.staffChannel), await world.latest()]).toEqual([[], expect.stringContaining("1.0")]);
    world.release("1.1", { description: "<b>Faster</b>" });
    world.release("1.2b", { beta: true });
    await world.poll();
    expect(textsOf(world.publicChannel)).toEqual([
      expect.stringMatching(/Plugin 1 1\.1 is out.*\*\*Faster\*\*.*1\.0 → \*\*1\.1/s),
      expect.stringMatching(/1\.2b is out.*Beta/s),
    ]);

    const asked = () => world.polymart.requests.filter(({ action }) => action === "getResourceUpdates");
    const before = asked().length;
    await world.restart();
    await world.poll();
    expect([world.pings(), asked().length - before]).toEqual([2, 1]);
    const heard = () => lastHeardOf(world.services.db, "home", "polymart:1");
    expect(await heard()).toEqual({ poll: { at: expect.any(Number), okAt: expect.any(Number) } });
    await world.send.polymart("ping");
    await world.idle();
    expect((await heard()).webhookAt).toEqual(expect.any(Number));
  },
);

describe.each([
  ["the same", 0],
  ["another", 9000],
])("with %s ID in the webhook", (_, shift) => {
  test("one release is one post and one ping, whichever way it comes first and however often", async () => {
    const world = await shop();
    // Its webhook is still on the way at the first look.
    const racing = world.release("1.1");
    await world.poll();
    await world.webhook(racing, shift);

    const pushed = world.release("1.2");
    await world.webhook(pushed, shift);
    await world.webhook(pushed, shift);
    await world.poll();
    const polled = world.release("1.3");
    await world.poll();
    for (const update of [polled, polled, racing]) await world.webhook(update, shift);
    // The same label on a new upload is a new release.
    await world.webhook(world.release("1.3"), shift);
    await world.poll();
    expect([world.posted(), world.pings()]).toEqual([["1.1", "1.2", "1.3", "1.3"], 4]);
    expect(versionsIn(world.staffChannel)).toEqual(world.posted());
  });

  test("a release is held until it can be downloaded, and dropped if it is withdrawn first", async () => {
    const world = await shop();
    await world.poll();
    const [pushed, polled, dropped] = ["1.1", "1.2", "1.3"].map((label) =>
      world.release(label, { downloadReady: false }),
    );
    await world.webhook(pushed, shift);
    await world.poll();
    await world.webhook(dropped, shift);
    world.pass(60 * MINUTE);
    await CHORES.held.run(world.services);
    await world.poll();
    expect([versionsIn(world.staffChannel), await world.latest()]).toEqual([[], expect.stringContaining("1.0")]);
    pushed.downloadReady = polled.downloadReady = true;
    world.updates.withdraw(dropped);
    await world.poll();
    await world.webhook(dropped, shift);
    expect([world.posted(), world.pings()]).toEqual([["1.1", "1.2"], 2]);
  });
});

test("a held webhook is announced once polling is turned off, and a silent list holds none", async () => {
  const world = await shop();
  await world.poll();
  world.polymart.fault = "500";
  await world.webhook(world.release("1.1", { downloadReady: false }));
  world.polymart.fault = undefined;
  await world.webhook(world.release("1.2", { downloadReady: false }));
  expect(world.posted()).toEqual(["1.1"]);
  await world.restart({ POLL_SECONDS: "0" });
  await CHORES.held.run(world.services);
  await world.idle();
  expect(world.posted()).toEqual(["1.1", "1.2"]);
});

test("after an upgrade, neither the first look nor a repeated webhook announces the last release again", async () => {
  const world = await shop();
  const last = world.release("1.1");
  await world.webhook(last);
  for (const statement of ["drop table known_releases", ...knownReleases()])
    await sql.raw(statement).execute(world.services.db);
  await world.poll();
  await world.webhook(last);
  expect(versionsIn(world.staffChannel)).toEqual(["1.1"]);
});

test("what came out meanwhile is announced in order and capped, and staff hear what was left out", async () => {
  const world = await shop();
  await world.poll();
  for (const label of ["1.1", "1.2"]) world.release(label);
  for (let n = 1; n <= 6; n++) world.release(`2.0-${n}`, { snapshot: true });
  await world.poll();
  await world.poll();
  expect(world.posted()).toEqual(["1.2", "2.0-2", "2.0-3", "2.0-4", "2.0-5", "2.0-6"]);
  expect(textsOf(world.staffChannel).filter((text) => text.includes("left out"))).toEqual([
    expect.stringMatching(/1\.1, 2\.0-1/),
  ]);
});

test("a withdrawn release brings no older one back, and /latest follows the marketplace", async () => {
  const world = await shop();
  const old = Array.from({ length: 55 }, (_, n) => world.release(`1.0.${n}`, { time: seconds(-5000 + n) }));
  await world.poll();
  const bad = world.release("2.0");
  await world.webhook(bad);
  Object.assign(bad, { description: "Corrected notes", version: "2.0.1" });
  await world.poll();
  expect(await world.latest()).toMatch(/2\.0\.1.*Corrected notes/s);
  for (const update of [bad, ...old.slice(-3)]) world.updates.withdraw(update);
  await world.poll();
  expect(await world.latest()).toContain("1.0.51");

  // A cached list does not show a release that has only just come. Later, its absence counts.
  const brief = world.release("2.1");
  world.updates.withdraw(brief);
  await world.webhook(brief);
  await world.poll();
  expect(await world.latest()).toContain("2.1");
  world.pass(11 * MINUTE);
  await world.poll();
  expect([world.posted(), await world.latest()]).toEqual([["2.0", "2.1"], expect.stringContaining("1.0.51")]);
});

test("a release that arrives after its successor goes to staff only", async () => {
  const world = await shop();
  await world.poll();
  const [byWebhook, , newest] = ["1.1", "1.2", "1.3"].map((label) => world.release(label));
  await world.webhook(newest);
  await world.webhook(byWebhook);
  await world.poll();
  expect([world.posted(), versionsIn(world.staffChannel)]).toEqual([["1.3"], ["1.3", "1.1", "1.2"]]);
  expect(await world.latest()).toContain("1.3");
});

test("a failed, empty, looping or foreign list concludes nothing, also as the first look", async () => {
  const world = await shop();
  const { replies } = world.polymart;
  const entry = { id: 1, version: "9.0", time: seconds(), downloadReady: true };
  const odd = [
    { updates: [] },
    { updates: [entry, entry], more: true },
    { updates: [entry], resource: { id: 2 } },
    { updates: [entry, { version: "no ID" }] },
    { success: false, errors: { global: "Unknown resource" } },
  ];
  async function misbehave() {
    for (const response of odd) {
      replies.set("getResourceUpdates", { body: { response: { success: true, more: false, ...response } } });
      await world.poll();
    }
    replies.clear();
    for (const fault of FAULTS.filter((each) => each !== "hang" && each !== "429")) {
      world.polymart.fault = fault;
      await world.poll();
    }
    world.polymart.fault = undefined;
  }
  await misbehave();
  await world.poll();
  await misbehave();
  expect((await lastHeardOf(world.services.db, "home", "polymart:1")).poll?.problem).toContain("Polymart");
  expect(await world.latest()).toContain("1.0");
  world.release("1.1");
  await world.poll();
  expect(versionsIn(world.staffChannel)).toEqual(["1.1"]);
});

test("a product that is added again is looked at afresh, and a shop without products calls nobody", async () => {
  const world = await shop();
  await world.poll();
  await world.seller.command("product remove", { product: "1" });
  world.release("1.1");
  const before = world.polymart.requests.length;
  await world.poll();
  expect([world.polymart.requests.length - before, world.patchkit.requests]).toEqual([0, []]);
  // Its title, which Polymart does not give now, comes with the first look.
  world.polymart.fault = "500";
  await world.sell("1");
  world.polymart.fault = undefined;
  await world.poll();
  expect([world.posted(), await world.latest()]).toEqual([[], expect.stringContaining("Plugin 1 1.1")]);
});
