import { expect, test } from "vitest";
import { EVENT_KINDS, MARKETPLACES } from "../../src/marketplaces/index.ts";
import { COMMAND_NAMES } from "../../src/messages/text/commands.ts";
import type { Member } from "../support/discord/index.ts";
import { WEBHOOK_SECRET } from "../support/webhooks.ts";
import { startWorld, type World } from "../support/world.ts";
import { commandsWithoutOptions, startTranscript } from "./transcript.ts";

const SECRET = "0123456789abcdef0123456789abcdef";
const KEY = "AAAA-BBBB-CCCC-DDDD-EEEE";
const VENDOR_EVENT = new RegExp(
  EVENT_KINDS.filter((kind) => /[._]/.test(kind))
    .join("|")
    .replaceAll(".", "\\."),
);

const othersThan = (id: string) => MARKETPLACES.filter((each) => each.id !== id);
const namesOfOthers = (id: string) =>
  new RegExp(
    othersThan(id)
      .map(({ name }) => name)
      .join("|"),
    "i",
  );
/** Running one of these is asking about that marketplace. */
const guidesOfOthers = (id: string) => othersThan(id).map((each) => `setup ${each.id}`);

/** A seller's and two buyers' day in Discord, after the product is added. */
async function discordDay(world: World, marketplace: string, product: string, key: string) {
  const { seller, server, publicChannel, staffChannel } = world;
  const day = startTranscript(marketplace);
  const run = async (who: Member, words: string, values = {}) =>
    day.note(`${words} ${JSON.stringify(values)}`, await who.command(words, values));
  const [role, muted, helpers] = ["Customer", "Muted", "Helpers"].map((name) => server.addRole({ name }).id);
  const [buyer, stranger] = [server.addMember(), server.addMember({ roleIds: [role] })];
  const skipped = guidesOfOthers(marketplace);

  for (const words of commandsWithoutOptions().filter((each) => !skipped.includes(each))) await run(seller, words);
  await run(seller, "role add", { product, role });
  for (const stage of ["products", "roles", "channels", "done"])
    day.note(`the guide's ${stage}`, await seller.pressId(`setup:guide:${stage}`));
  await run(seller, "setup panel", { channel: publicChannel.id });
  await run(seller, "setup panel", { edit: true });
  await run(seller, "setup support", { role: helpers });
  await run(seller, "role withhold", { role: muted });
  const audit = await run(seller, "role audit");
  const asking = await seller.press(audit, audit.buttons[0].label);
  day.note("asking to link", await seller.submit(asking));
  await run(seller, "announce add", { channel: publicChannel.id, branch: "beta" });
  await run(seller, "announce add", { channel: publicChannel.id, event: "nonsense" });
  for (const { name, value } of await seller.autocomplete("announce test", "event")) {
    day.note("the menu of events", { text: name });
    await run(seller, "announce test", { event: value });
  }
  const [{ name: label }] = await seller.autocomplete("announce template", "event");
  day.note("a template's preview", await seller.submit(await seller.command("announce template", { event: label })));
  await run(seller, "announce template", { event: "nonsense" });
  await run(seller, "announce remove", { route: "none" });

  for (const words of ["help", "purchases", "link", "unlink", "verify"]) await run(buyer, words);
  await run(buyer, "link", { token: "not a token!" });
  for (const wrong of ["WRONG-KEY-1234", "pi_3Nabcdefghijklmnop", "%%__LICENSE__%%", "abc-def"])
    await run(stranger, "verify", { key: wrong });
  await run(buyer, "verify", { key });
  expect(buyer.roleIds).toEqual([role]);
  await run(stranger, "verify", { key });
  for (const words of ["purchases", "latest", "privacy export", "privacy delete"]) await run(buyer, words);

  for (const values of [{ member: buyer.id }, { member: stranger.id }, { name: "nobody" }])
    await run(seller, "customer lookup", values);
  await run(seller, "customer link", { member: stranger.id, user: "somebody" });
  await run(seller, "customer unlink", { member: stranger.id });
  await run(seller, "customer grant", { member: stranger.id, product, reason: "a gift" });
  await run(seller, "customer revoke", { member: stranger.id });
  await run(seller, "customer restore", { member: stranger.id });
  await run(seller, "customer transfer", { from: buyer.id, to: server.addMember().id });
  await run(seller, "customer release", { key });
  await run(seller, "trace", { value: "WRONG-KEY-1234" });
  await run(seller, "product join", { product, with: product });
  await run(seller, "product split", { product });
  await run(seller, "product key", { product, key: "no key" });
  await run(seller, "product add", { store: marketplace, id: "999" });
  return {
    day,
    run,
    async end() {
      for (const words of ["setup status", "doctor"]) await run(seller, words);
      await run(seller, "role remove", { product });
      await run(seller, "product remove", { product });
      await world.idle();
      for (const [name, { messages }] of Object.entries({ publicChannel, staffChannel }))
        for (const message of messages) day.note(`a post in ${name}`, message);
      day.finish(skipped);
      expect(day.linesWith(namesOfOthers(marketplace))).toEqual([]);
      expect(day.linesWith(VENDOR_EVENT)).toEqual([]);
      expect(day.linesWith(/\/shopbell/)).toEqual([]);
    },
  };
}

test("a PatchKit studio reads nothing of other marketplaces, or of linking", async () => {
  const world = await startWorld({ using: ["discord"] });
  const { seller, patchkit } = world;
  patchkit.addApp(SECRET, { name: "star-miner", display_name: "Star Miner" });
  patchkit.addKey(SECRET, KEY);
  patchkit.publish(SECRET, "1.0");
  await seller.submit(await seller.command("product add", { store: "patchkit", id: SECRET }));
  const { day, end } = await discordDay(world, "patchkit", "Star Miner", KEY);
  await end();
  expect(day.linesWith(/`?\/(un)?link\b|Link account|link your/i)).toEqual([]);
  expect(day.linesWith(/typed into its launcher/)).not.toEqual([]);

  // Discord shows these in every server. Only the way to add a marketplace may name it.
  const described = JSON.stringify(world.discord.commands, (_key, value) =>
    MARKETPLACES.some(({ id }) => [value?.name, value?.value].includes(id)) ? undefined : value,
  );
  expect(described).toContain("The license key");
  expect(described).not.toMatch(namesOfOthers("patchkit"));
  expect(described).not.toMatch(VENDOR_EVENT);
}, 120_000);

test("a Polymart shop reads nothing of other marketplaces", async () => {
  const world = await startWorld({ using: ["discord", "apiKey"] });
  const { seller, polymart } = world;
  polymart.addProduct({ id: "1", title: "CustomItems" });
  for (const id of ["7", "8"]) {
    polymart.addUser(id, `Steve${id}`);
    polymart.purchase(id, "1", { time: Date.now() - 3_600_000 });
  }
  polymart.addLicense("1", "abcd-Ef-ghij");
  await seller.command("product add", { store: "polymart", id: "1" });
  const { day, run, end } = await discordDay(world, "polymart", "1", "abcd-Ef-ghij");
  const buyer = world.server.addMember();
  day.note("linking", await world.link(buyer, "7"));
  for (const words of ["link", "purchases", "privacy delete", "unlink"]) await run(buyer, words);
  await end();
}, 120_000);

test("a Slack-only shop reads /shopbell, and is sent to no step in Discord", async () => {
  const world = await startWorld({ using: ["slack", "apiKey"], env: { POLYMART_WEBHOOK_SECRETS: WEBHOOK_SECRET } });
  const { slack, polymart, slackChannel } = world;
  await slack.connected();
  const day = startTranscript("slack");
  const [seller, colleague] = [slack.addUser({ admin: true }), slack.addUser()];
  const run = async (typed: string, who = seller) => day.note(typed, await who.command(typed));
  // Without Discord, role jobs wait, so the world is never idle.
  const posted = () => expect.poll(() => slackChannel.messages.map(({ text }) => text).join("\n"));
  const skipped = guidesOfOthers("polymart");
  const plain = commandsWithoutOptions().filter((each) => !skipped.includes(each));
  polymart.addProduct({ id: "1", title: "CustomItems" });
  polymart.addUser("7", "Steve");
  polymart.purchase("7", "1");
  polymart.addLicense("1", "abcd-Ef-ghij");

  for (const words of ["setup start", "setup status", "doctor", "product list"]) await run(words);
  await run("product add polymart 1");
  await world.send.polymart("purchase", { title: "CustomItems" });
  await posted().toContain("New purchase");
  const member = "123456789012345678";
  for (const typed of [
    ...plain,
    "nonsense",
    "product key 1 none",
    "product join 1 1",
    "product split 1",
    "product add polymart 999",
    "role add 1 1",
    "role remove 1",
    "role withhold 1",
    `announce add ${slack.addChannel().id} Refund`,
    "announce remove none",
    "announce template First download",
    "announce test product.user.purchaseRemoved",
    "announce test nonsense",
    "customer lookup Steve",
    "customer lookup nobody",
    `customer link ${member} 7`,
    `customer unlink ${member}`,
    `customer grant ${member} 1 a gift`,
    `customer revoke ${member}`,
    `customer restore ${member}`,
    `customer transfer ${member} 1`,
    "customer release abcd-Ef-ghij",
    "trace abcd-Ef-ghij",
    "trace 0123456789abcdef0123456789abcdef",
    "verify abcd-Ef-ghij",
    "verify WRONG-KEY-1234",
    "product remove 1",
  ])
    await run(typed);
  for (const typed of ["help", "doctor"]) await run(typed, colleague);
  await posted().toContain("was revoked");
  for (const message of slackChannel.messages) day.note("a post", message);
  day.finish(skipped);

  expect(day.linesWith(new RegExp(`(^|[\\s\`(])/(${COMMAND_NAMES.join("|")})\\b`))).toEqual([]);
  expect(day.linesWith(namesOfOthers("polymart"))).toEqual([]);
  expect(day.linesWith(VENDOR_EVENT)).toEqual([]);
  // A command that is about Discord says only that the shop does not use it. Templates are the same everywhere.
  expect(day.linesWith(/^(?!That needs Discord, which this shop does not use|\{).*(Discord|Manage Server)/)).toEqual(
    [],
  );
  expect(day.linesWith(/^(?!`).*\broles?\b|`\/shopbell (role|setup panel|customer grant) /)).toEqual([]);
}, 120_000);
