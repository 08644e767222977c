import { expect, test } from "vitest";
import { findRows } from "../../src/storage/rows.ts";
import { SHOP_TABLES } from "../../src/storage/tables.ts";
import { startWorld, textsOf } from "../support/world.ts";
import { signedIn } from "../web/dashboard/visitor.ts";

test("people have names in Discord, Slack, the terminal and the dashboard, until they are erased", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "apiKey", "slack"] });
  await world.sell();
  const member = world.server.addMember({ nick: "Zoë **@everyone" });
  world.polymart.addUser("7", "SteveBuilds");
  world.polymart.purchase("7", "1", { time: Date.now() - 3_600_000 });
  await world.link(member, "7");
  const admin = world.slack.addUser({ admin: true });
  await admin.command(`customer grant ${member.id} 1 A gift`);
  await world.server.addMember({ nick: "PasserBy" }).command("help");
  await world.idle();
  const [linked, granted] = textsOf(world.staffChannel);
  expect(linked).toContain(`<@${member.id}> (Zoë **@everyone) was linked to [SteveBuilds on Polymart]`);
  expect(granted).toContain(`(by @person-${admin.id.toLowerCase()})`);
  for (const text of [textsOf(world.slackChannel)[0], world.lines[0]]) {
    expect(text).toMatch(/Zoë .*was linked to .*SteveBuilds on Polymart/);
    expect(text).not.toMatch(new RegExp(`${member.id}|user 7`));
  }

  member.rename("Zed");
  const stored = async () => JSON.stringify(await findRows(world.services.db, "names", {}));
  await expect.poll(stored).toContain("Zed");
  expect(await stored()).not.toMatch(/Zoë|PasserBy/);
  await world.send.polymart("purchase", { user: 7 });
  await world.idle();
  const visitor = await signedIn(world);
  expect((await visitor.get("/customers/user/7")).words).toContain("@Zed was linked to SteveBuilds on Polymart");
  expect((await visitor.get("/events?user=stevebuilds")).words).toMatch(/Purchase.*SteveBuilds/);
  expect((await member.command("privacy export")).files[0]?.text).toMatch(/"Zed".*"SteveBuilds"/s);

  const prompt = await member.command("privacy delete");
  expect(prompt.text).toContain("Your Discord name");
  await member.press(prompt, "Delete my data");
  member.rename("Zed again");
  await member.command("purchases");
  await world.idle();
  for (const table of SHOP_TABLES)
    expect(JSON.stringify(await findRows(world.services.db, table, {})), table).not.toMatch(/Zed|Zoë|SteveBuilds/i);
});

test("staff find a customer by either name, also one who never linked, and pick among namesakes", async () => {
  const world = await startWorld({ using: ["webhooks", "discord", "apiKey", "slack"] });
  await world.sell();
  const member = world.server.addMember({ nick: "𝐒𝐭é𝐯𝐞" });
  world.polymart.addUser("7", "Miner");
  await world.link(member, "7");
  for (const [user, name] of [
    ["8", "Steve_Two"],
    ["9", "NotSteve"],
  ]) {
    world.polymart.addUser(user, name);
    await world.send.polymart("purchase", { user });
  }
  await world.idle();
  const { seller } = world;
  const lookUp = async (name: string) => (await seller.command("customer lookup", { name })).text;
  const choices = await seller.autocomplete("customer lookup", "name", "STEVE");
  expect(choices.map(({ name }) => name)).toEqual([
    "𝐒𝐭é𝐯𝐞 on Discord, Miner on Polymart",
    "Steve_Two on Polymart, not linked",
    "NotSteve on Polymart, not linked",
  ]);
  expect(await lookUp(String(choices[1].value))).toMatch(/Steve.Two.*is not linked to any member/);
  for (const name of [String(choices[0].value), "steve", "miner", `@user${member.id.slice(-6)}`])
    expect(await lookUp(name), name).toContain(`<@${member.id}>`);
  for (const name of ["%", "st_ve", "nobody"]) expect(await lookUp(name)).toContain("No customer has that name");
  const picked = await seller.pick(await seller.command("customer lookup", { name: "tev" }), "Pick", choices[2].name);
  expect(picked.text).toContain("NotSteve (Polymart user 9)");
  const admin = world.slack.addUser({ admin: true });
  for (const typed of ["miner", member.id])
    expect((await admin.command(`customer lookup ${typed}`)).text).toContain("𝐒𝐭é𝐯𝐞 is linked to");
  expect(await member.autocomplete("customer lookup", "name", "steve")).toEqual([]);
});
