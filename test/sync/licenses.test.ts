import { expect, test } from "vitest";
import { DAY, HOUR } from "../../src/base/clock.ts";
import { request, seconds, signed } from "../support/webhooks.ts";
import { startWorld, type World } from "../support/world.ts";
import { holders, recheckChore, settleChore, told } from "./shop.ts";

const LICENSE = "AbCd-Ef-GhIj";

async function keyHolder(world: World, key: string) {
  world.polymart.addLicense("1", key);
  const member = world.server.addMember();
  await member.command("verify", { key });
  return member;
}

const refuseWith = ({ polymart }: World, fields: object) =>
  polymart.replies.set("verifyPurchase", { body: { response: { success: false, ...fields } } });

test("a refusal that reads like an error, in any field or spelling, takes no role and costs no guess", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [holder, newcomer] = [await keyHolder(world, LICENSE), world.server.addMember()];
  for (const fields of [
    { errors: { global: "INTERNAL_ERROR" } },
    { error: "RATE_LIMITED" },
    { errors: { global: "Invalid" }, message: "serviceUnavailable" },
    { reason: "Something went wrong" },
    { errors: ["too-many-requests"] },
    { error: { code: 503 } },
    { errors: { license: "Timed out" } },
    { errors: { maintenance: true } },
    { message: "UNKNOWN_ERROR" },
    { error: "SYSTEM_FAILURE" },
    { message: "Request failed" },
    { errors: ["Please wait a moment"] },
    { message: "Error: invalid response from backend" },
    { errors: { global: "Service disrupted" } },
    { error: "FORBIDDEN" },
    { message: "Unknown action" },
  ]) {
    refuseWith(world, fields);
    expect((await newcomer.command("verify", { key: "Other-License" })).text).toContain("Try again later");
    await holder.command("purchases");
    world.pass(HOUR / 2);
  }
  expect(holders([holder])).toBe(1);
  for (const error of ["Error: license not found", "Verification failed"]) {
    refuseWith(world, { error });
    expect((await newcomer.command("verify", { key: "Other-License" })).text).toContain("not valid");
  }
});

test("an accepted license ends after two refusals hours apart with no yes between, and can return months later", async () => {
  const world = await startWorld();
  await world.sell("1");
  const holder = await keyHolder(world, LICENSE);
  const rolesAfter = async (hours: number, refused: boolean) => {
    world.pass(hours * HOUR);
    if (refused) refuseWith(world, { error: "E_1047" });
    else world.polymart.replies.clear();
    await holder.command("purchases");
    return holder.roleIds.length;
  };
  const steps = [
    [0, true],
    [1, true],
    [1, false],
    [4, true],
    [2, true],
    [1, true],
    [75 * 24, false],
  ] as const;
  const seen = [];
  for (const [hours, refused] of steps) seen.push(await rolesAfter(hours, refused));
  expect(seen).toEqual([1, 1, 1, 1, 1, 0, 1]);
});

test("licenses that are all refused twice still wait for staff", async () => {
  const world = await startWorld();
  await world.sell("1");
  const members = [];
  for (const key of ["First-Key", "Second-Key", "Third-Key"]) members.push(await keyHolder(world, key));
  refuseWith(world, {});
  for (const _ of [1, 2]) {
    world.pass(6 * HOUR);
    await recheckChore(world);
  }
  expect([holders(members), told(world, "re-check stopped").length]).toEqual([3, 1]);
  const lookup = await world.seller.command("customer lookup", { member: members[0].id });
  expect(lookup.text).toMatch(/no longer accepts this key.*waits for staff/);
  await world.seller.command("role sync", { confirm: true });
  expect(holders(members)).toBe(0);
});

test("a key holder whose chargeback is reversed gets the role back, and not before", async () => {
  const world = await startWorld({ env: { POLYMART_PLACEHOLDER_SECRETS: "placeholder-secret" } });
  await world.sell("1");
  const download = JSON.stringify({ user: "7", product: "1", nonce: "5", license: LICENSE, time: seconds() });
  await request(`${world.url}/placeholders/polymart/home`, signed(download, "placeholder-secret"));
  const holder = await keyHolder(world, LICENSE);
  expect(holders([holder])).toBe(1);
  world.polymart.refund("7", "1");
  await world.send.polymart("refund");
  await world.idle();
  // The license itself goes on verifying.
  world.pass(DAY);
  await recheckChore(world);
  expect(holders([holder])).toBe(0);
  world.polymart.purchase("7", "1", { time: seconds(-3600) });
  world.pass(30 * DAY);
  await recheckChore(world);
  expect(holders([holder])).toBe(1);

  await world.send.polymart("refund", { time: seconds(5) });
  await world.idle();
  expect((await holder.command("verify", { key: LICENSE })).text).toContain("refunded");
  world.pass(2 * HOUR);
  await holder.command("verify", { key: LICENSE });
  expect(holders([holder])).toBe(1);
});

test("numbered licenses are accepted and keep counting, and free products are never asked about", async () => {
  const world = await startWorld();
  const { polymart, server, seller } = world;
  for (const id of ["6", "7", "8"]) {
    polymart.addProduct({ id, title: `Free ${id}`, price: "0.00" });
    await world.send.polymart("update", { product: id });
  }
  await world.sell("1");
  const typed = ["Third-License", "LICENSE_4=Fourth-License", "%%__LICENSE_10__%% = Tenth-License"];
  for (const [number, key] of [
    [3, "Third-License"],
    [4, "Fourth-License"],
    [10, "Tenth-License"],
  ] as const)
    polymart.addLicense("1", key, { number });
  const members = typed.map(() => server.addMember());
  for (const [index, key] of typed.entries()) await members[index].command("verify", { key });
  expect(holders(members)).toBe(3);
  const other = server.addMember();
  expect((await other.command("verify", { key: "LICENSE_3: Third-License" })).text).toContain("already claimed");
  expect((await other.command("verify", { key: "Any-License", product: "6" })).text).toContain("not valid");
  const asked = () => polymart.requests.splice(0).filter(({ action }) => action === "verifyPurchase");
  expect(new Set(asked().map(({ params }) => params.resource_id))).toEqual(new Set(["1"]));
  await seller.command("role sync");
  expect(
    asked()
      .map(({ params }) => params.license_number)
      .sort(),
  ).toEqual(["10", "3", "4"]);
});

test("keys on trust that PatchKit will not judge do not keep the others from being settled", async () => {
  const world = await startWorld();
  const { patchkit, seller, server } = world;
  await seller.submitId("product:app", { name: "game", secret: "secretofgame" });
  await seller.command("role add", { product: "patchkit:game", role: server.addRole().id });
  const keys = ["AAAA-ODD", "BBBB-REAL", "CCCC-ODD", "DDDD-FAKE", "EEEE-ODD"];
  const members = keys.map(() => server.addMember());
  patchkit.fault = "500";
  for (const [index, key] of keys.entries()) await members[index].command("verify", { key });
  patchkit.fault = undefined;
  patchkit.addKey("secretofgame", "BBBB-REAL");
  for (const key of keys.filter((key) => key.endsWith("ODD")))
    patchkit.replies.set(`keys/${key}`, { code: 400, body: { message: "Bad request" } });
  await settleChore(world);
  expect(members.map(({ roleIds }) => roleIds.length)).toEqual([1, 1, 1, 0, 1]);
  world.pass(DAY);
  await settleChore(world);
  expect(members.map(({ roleIds }) => roleIds.length)).toEqual([0, 1, 0, 0, 0]);
});
