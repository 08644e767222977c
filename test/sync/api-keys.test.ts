import { expect, test } from "vitest";
import { HOUR } from "../../src/base/clock.ts";
import { MARKETPLACES } from "../../src/marketplaces/index.ts";
import { examineApiKey } from "../../src/setup/doctor/api-keys.ts";
import { startWorld } from "../support/world.ts";
import { doctorText, recheckChore, settleChore, told } from "./shop.ts";

const TEAM_KEY = "key-of-the-team";
const REFUSED = "refused the API key";

test.each(["refusal", "stranger"] as const)(
  "a key says nothing of a product that it does not cover (%s), and a second key adds to the first",
  async (reply) => {
    const world = await startWorld({ using: ["webhooks", "discord"] });
    const { polymart, seller } = world;
    polymart.addApiKey(TEAM_KEY, ["5"]);
    polymart.answerUncoveredWith(reply);
    for (const id of ["2", "3", "4"]) polymart.addProduct({ id, title: `Plugin ${id}` });
    for (const id of ["2", "3", "4"]) await seller.command("product add", { store: "polymart", id });
    const [personal, team] = [await world.sell("1"), await world.sell("5", "Teamwork")];
    await seller.submitId("setup:save:add", { apiKey: polymart.apiKey });
    const [buyer, earlier] = [await world.buyer("7", "1", "5"), await world.buyer("8", "5")];
    await world.send.polymart("purchase", { product: "5", title: "Teamwork" });
    await world.idle();
    const uncovered = new Set((await doctorText(world)).match(/No API key covers \w+/g));
    expect([...uncovered]).toEqual(["No API key covers Teamwork"]);
    world.pass(HOUR);
    await recheckChore(world);
    expect([buyer.roleIds.sort(), earlier.roleIds]).toEqual([[personal.id, team.id], []]);

    const saved = await seller.submitId("setup:save:add", { apiKey: `mistyped,\n${TEAM_KEY}` });
    expect(saved.text).toMatch(/Key 1: ❌.*Key 2: ✅/s);
    expect(await doctorText(world)).not.toContain("No API key covers");
    polymart.refund("7", "5");
    await recheckChore(world);
    expect([buyer.roleIds, earlier.roleIds]).toEqual([[personal.id], [team.id]]);

    await seller.submitId("setup:save:replace", { apiKey: "mistyped" });
    expect(world.home.secrets.polymartApiKey).toEqual([polymart.apiKey, TEAM_KEY]);
    await seller.submitId("setup:save:replace", { apiKey: TEAM_KEY });
    expect(world.home.secrets.polymartApiKey).toEqual([TEAM_KEY]);
  },
);

test("staff hear once that one of the keys is revoked, and again when it works", async () => {
  const world = await startWorld({ env: ({ polymart }) => ({ POLYMART_API_KEY: `${TEAM_KEY}, ${polymart.apiKey}` }) });
  const { polymart, seller } = world;
  polymart.addApiKey(TEAM_KEY, ["2"]);
  const roles = [(await world.sell("1")).id, (await world.sell("2")).id];
  const buyer = await world.buyer("7", "1", "2");
  await settleChore(world);

  polymart.revokedKeys.add(TEAM_KEY);
  for (const fault of [undefined, "500", undefined] as const) {
    polymart.fault = fault;
    world.pass(6 * HOUR);
    await settleChore(world);
    await recheckChore(world);
  }
  await world.restart();
  expect(told(world, REFUSED)).toEqual([expect.stringContaining("API key 1 of 2")]);
  expect(told(world, REFUSED)[0].match(/Polymart (refuse|reject)/g)).toHaveLength(1);
  expect((await seller.command("setup status")).text).toContain("⬜ Replace the API key that Polymart refuses");
  expect([buyer.roleIds.sort(), told(world, "works again")]).toEqual([roles, []]);
  expect((await world.buyer("8", "1")).roleIds).toEqual([roles[0]]);

  polymart.revokedKeys.clear();
  world.pass(HOUR);
  await settleChore(world);
  await recheckChore(world);
  expect(told(world, "works again")).toHaveLength(1);
  expect((await seller.command("setup status")).text).toContain("✅ Add a Polymart API key");
  expect(told(world, TEAM_KEY)).toEqual([]);
});

test.each([
  ["in words that read like an error", REFUSED, HOUR / 2],
  ["with a page that is no answer", "is not answering", 4 * HOUR],
])("a key that is turned away %s is not passed over in silence", async (how, notice, step) => {
  const world = await startWorld();
  const { polymart, seller } = world;
  await world.sell("1");
  await settleChore(world);
  const reply = how.includes("words")
    ? { body: { response: { success: false, errors: { global: "Authentication error" } } } }
    : { code: 403, body: "<html>" };
  for (const action of ["getUserData", "listBuyers"]) polymart.replies.set(action, reply);
  for (let round = 0; round < 4; round++) {
    world.pass(step);
    await settleChore(world);
  }
  expect(told(world, notice)).toHaveLength(1);
  expect((await seller.command("setup status")).text).toMatch(/⬜ .*API key/);

  polymart.replies.clear();
  world.pass(HOUR);
  await settleChore(world);
  expect(told(world, "works again")).toHaveLength(1);
  expect((await seller.command("setup status")).text).toContain("✅ Add a Polymart API key");
});

test("the doctor says once that a key is refused, on each marketplace", async () => {
  const env = { POLYMART_API_KEY: "wrong-key", BUILTBYBIT_API_TOKEN: "wrong-token" };
  const { services, home } = await startWorld({ env });
  for (const marketplace of MARKETPLACES.filter(({ apiKey }) => apiKey)) {
    const said = JSON.stringify(await examineApiKey(services, home, marketplace));
    expect(said.match(new RegExp(`${marketplace.name} (refuse|reject)`, "g")), said).toHaveLength(1);
  }
});
