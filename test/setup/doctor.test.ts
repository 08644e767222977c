import { expect, test } from "vitest";
import { openServices } from "../../src/app/open.ts";
import { DAY, HOUR, MINUTE } from "../../src/base/clock.ts";
import { examine } from "../../src/setup/doctor/examine.ts";
import { MARKS } from "../../src/setup/doctor/finding.ts";
import { startOutside } from "../support/outside.ts";
import { PATCHKIT_TOKEN, polymartBody, request, signed } from "../support/webhooks.ts";
import { startWorld, textsOf, type World } from "../support/world.ts";

async function doctor(world: World, services = world.services): Promise<string> {
  const findings = await examine(services, world.home);
  return findings.map((one) => `${MARKS[one.level]} ${one.text} ${"fix" in one ? one.fix : ""}`).join("\n");
}

/** As `shopbell doctor` does: from the data and the services, with no gateway of its own. */
async function doctorBeside(world: World): Promise<string> {
  const { services, close } = await openServices(world.services);
  return doctor(world, services).finally(close);
}

const holding = (texts: string[], words: string) => texts.filter((text) => text.includes(words));

test.each([
  { body: "json", retryAfter: 23 * 3600 },
  { body: "html", retryAfter: undefined },
] as const)("a ban of the address (%j) is named, holds every call, and is probed until it ends", async (ban) => {
  const world = await startWorld({ using: ["webhooks", "discord", "slack", "apiKey"] });
  const { discord } = world;
  const role = await world.sell();
  const buyer = await world.buyer("7", "1");
  await world.idle();
  discord.ban = ban;
  await world.send.polymart("refund");
  await expect.poll(() => holding(textsOf(world.slackChannel), "has banned this host's IP address")).toHaveLength(1);
  await expect.poll(() => holding(world.lines, "Discord has banned this host's address")).toHaveLength(1);

  const sent = discord.requests.length;
  world.pass(2 * MINUTE);
  await world.send.polymart("update");
  expect(await doctor(world)).toMatch(/❌ Discord has banned .* an IP address of your own/);
  expect(discord.requests).toHaveLength(sent);
  world.pass(MINUTE);
  await expect.poll(() => discord.requests.length).toBe(sent + 1);
  expect(await doctor(world)).not.toContain("You need to do nothing");
  expect(discord.requests).toHaveLength(sent + 1);

  discord.ban = undefined;
  world.pass(3 * MINUTE);
  await expect.poll(() => holding(textsOf(world.slackChannel), "Discord answers again")).toHaveLength(1);
  // Their timers run in real time.
  world.services.signals.emit("roles", "home");
  world.services.signals.emit("outbox", `discord:${world.publicChannel.id}`);
  await world.idle();
  await expect.poll(() => buyer.roleIds).not.toContain(role.id);
  expect(world.publicChannel.messages).toHaveLength(1);
  expect(holding(textsOf(world.slackChannel), "has banned this")).toHaveLength(1);
  expect(holding(textsOf(world.staffChannel), "has banned this")).toEqual([]);
});

test("a bot that starts during a ban makes one call, and connects when the ban ends", async () => {
  const outside = await startOutside();
  // Any `fault` keeps the world from waiting for the gateway.
  Object.assign(outside.discord, { ban: { body: "json", retryAfter: 23 * 3600 }, fault: () => undefined });
  const world = await startWorld({ outside, using: ["discord"] });
  await expect.poll(() => holding(world.lines, "Discord has banned this host's address")).toHaveLength(1);
  expect(world.discord.requests).toHaveLength(1);
  world.discord.ban = undefined;
  world.pass(3 * MINUTE);
  await world.discord.connected();
  expect((await world.seller.command("doctor")).text).not.toContain("banned");
});

test("the portal's switches and failing registration are reported, to the command line too", async () => {
  const outside = await startOutside();
  Object.assign(outside.discord, { membersIntent: false, commandLimitReached: true, fault: () => undefined });
  const world = await startWorld({ outside, using: ["discord", "slack"], env: { SLACK_APP_TOKEN: "xapp-wrong" } });
  const { discord } = world;
  await expect.poll(() => world.logs.join()).toContain("Connected to Discord");
  Object.assign(discord, { membersIntent: true, requireCodeGrant: true, interactionsEndpointUrl: "https://a.example" });
  await expect.poll(() => doctorBeside(world), { interval: 500 }).toContain("the bot connected without it");
  for (const text of [await doctor(world), await doctorBeside(world)]) {
    expect(text).toMatch(/❌ Could not register the slash commands.*200 commands a day/);
    expect(text).toMatch(/❌ .*Interactions Endpoint URL/);
    expect(text).toMatch(/⚠️ Requires OAuth2 Code Grant is on/);
    expect(text).toMatch(/⚠️ Slack refused the app token/);
    expect(text).toMatch(/The bot is public.*Install Link to None/);
    expect(text).not.toMatch(/roles return|Discord accepts/);
  }

  Object.assign(discord, { commandLimitReached: false, requireCodeGrant: false, publicBot: false });
  discord.interactionsEndpointUrl = undefined;
  await discord.connected();
  await expect.poll(() => doctor(world)).toContain("✅ Discord accepts");
  await world.restart();
  await discord.connected();
  const mended = await doctor(world);
  expect(mended).toContain("✅ The Server Members intent is on, so roles return");
  expect(mended).not.toMatch(/Code Grant|is public|Endpoint/);
});

test("a hidden staff channel is a problem, whether or not Discord lists it", async () => {
  const world = await startWorld();
  world.staffChannel.deny("View Channel");
  expect(await doctor(world)).toMatch(/❌ The staff channel \d+ is deleted or hidden.*allow View Channel/);
  world.discord.listsHiddenChannels = true;
  expect(await doctor(world)).toContain("❌ The bot lacks View Channel in #staff");
});

test("an unknown webhook version is read and warned of once, and PatchKit's own example is explained", async () => {
  const world = await startWorld();
  async function purchase(version: string, secret?: string): Promise<number> {
    const init = signed(polymartBody("purchase"), secret);
    const headers = { ...init.headers, "x-polymart-webhook-version": version };
    return (await request(`${world.url}/webhooks/polymart/home`, { ...init, headers })).status;
  }
  expect([await purchase("1"), await purchase("3", "somebody-else's-secret")]).toEqual([200, 401]);
  expect(await doctor(world)).not.toContain("of its format");
  expect(await purchase("2")).toBe(200);
  await expect.poll(() => doctor(world)).toContain("⚠️ Polymart sent a webhook in version 2 of its format");
  world.pass(2 * HOUR);
  await purchase("2");
  await world.idle();
  expect(holding(textsOf(world.staffChannel), "version 2 of its format")).toHaveLength(1);
  world.pass(8 * DAY);
  expect(await doctor(world)).not.toContain("of its format");

  for (const body of ['{\n  "msg": "Application published!"\n}', "msg=Application+Test+App+has+been+published"]) {
    const headers = { authorization: `Bearer ${PATCHKIT_TOKEN}` };
    const refusal = await request(`${world.url}/webhooks/patchkit/home`, { method: "POST", headers, body });
    expect(refusal).toMatchObject({ status: 400, text: expect.stringMatching(/example payload.*\/setup patchkit/) });
  }
  await expect.poll(() => doctor(world)).toMatch(/example payload.*Payload box\./);
});

test("staff and the doctor hear of a second copy that answers first", async () => {
  const world = await startWorld();
  const { discord } = world;
  // The other copy's acknowledgement gets in while this one's is rate-limited.
  discord.fault = ({ path }) => {
    if (!path.endsWith("/callback")) return undefined;
    discord.fault = undefined;
    const body = JSON.stringify({ type: 4, data: { content: "From the other copy" } });
    void request(`${discord.apiUrl}/v10${path}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    return "429";
  };
  world.polymart.addProduct({ id: "1", title: "Plugin 1" });
  expect((await world.seller.command("product add", { store: "polymart", id: "1" })).text).toBe("From the other copy");
  await expect.poll(() => holding(textsOf(world.staffChannel), "Two copies of the bot are running")).toHaveLength(1);
  expect(await doctorBeside(world)).toMatch(/❌ Another program is using this bot's token.*Reset Token/);
  expect(world.home.products).toEqual([]);
});
