import { expect, test } from "vitest";
import { editPanel } from "../../src/setup/panel.ts";
import { startWorld } from "../support/world.ts";

const labelsOf = ({ buttons }: { buttons: { label: string }[] }) => buttons.map(({ label }) => label);

test("a wrong key says where the real one is and offers linking, which thanks the buyer, once", async () => {
  const world = await startWorld({ using: ["discord", "apiKey"] });
  const role = await world.sell();
  world.polymart.addUser("7", "Steve");
  world.polymart.purchase("7", "1", { time: Date.now() - 3_600_000 });
  const buyer = world.server.addMember();

  const wrong = await buyer.command("verify", { key: "WRONG-KEY-1234" });
  expect(wrong.text).toContain("written into the file that you downloaded");
  const started = await buyer.press(wrong, "Link account");
  const linked = await buyer.command("link", { token: world.polymart.approve(started.buttons[0].url ?? "", "7") });
  expect(linked.text.split("\n")[0]).toBe(`Thank you for your purchase! You now have <@&${role.id}>.`);
  expect(linked.pinged).toEqual([]);

  const calls = world.polymart.requests.length;
  const again = await buyer.pressId("link:start");
  expect(again.text).toContain("You are already linked");
  expect([again.buttons, world.polymart.requests.length]).toEqual([[], calls]);
  expect((await buyer.command("verify", { key: "WRONG-KEY-1234" })).buttons).toEqual([]);
});

test("the panel has only buttons that work, warns of a hidden channel, and is edited where it stands", async () => {
  const world = await startWorld({ using: ["discord"] });
  const { seller, publicChannel, staffChannel, patchkit } = world;
  const post = async (channel = publicChannel) => {
    const reply = await seller.command("setup panel", { channel: channel.id });
    await world.idle();
    return { reply, panel: channel.messages.at(-1) ?? { buttons: [] } };
  };
  expect((await post()).reply.text).toContain("would have no button");
  expect(publicChannel.messages).toEqual([]);

  const secret = "0123456789abcdef0123456789abcdef";
  patchkit.addApp(secret, { name: "star-miner" });
  await seller.submit(await seller.command("product add", { store: "patchkit", id: secret }));
  const hidden = await post(staffChannel);
  expect(hidden.reply.text).toContain("Not every member can see");
  expect(labelsOf(hidden.panel)).toEqual(["Enter license key"]);
  await world.sell();
  expect(labelsOf((await post()).panel)).toEqual(["Link account", "Enter license key"]);
  await seller.command("setup keys", { verification: false });
  const { reply, panel } = await post();
  expect(reply.text).not.toContain("⚠️");
  expect(labelsOf(panel)).toEqual(["Link account"]);

  const form = await seller.press(reply, "Edit title and text");
  await seller.submit(form, { title: "Willkommen", text: `**Danke!** @everyone, lies <#${publicChannel.id}>` });
  await world.idle();
  expect(publicChannel.messages).toHaveLength(2);
  expect(publicChannel.messages[1].text).toMatch(new RegExp(`^Willkommen\n\\*\\*Danke!\\*\\*.*<#${publicChannel.id}>`));
  expect(publicChannel.messages[1]).toMatchObject({ pinged: [], buttons: [{ customId: "link:start" }] });

  const tooLong = await editPanel(world.services, world.home, { text: "x".repeat(2001) });
  expect(tooLong).toMatchObject({ status: "refused", reason: expect.stringContaining("Shorten it to 2000") });
  await world.restart();
  expect(world.home.panel?.title).toBe("Willkommen");

  // A deleted panel is posted afresh, and empty boxes bring the defaults back.
  publicChannel.messages.pop();
  await seller.submit(await seller.command("setup panel", { edit: true }), { title: "", text: "" });
  await world.idle();
  expect(publicChannel.messages[1].text).toMatch(/^Get your customer roles\n\*\*Bought on Polymart/);
  expect(world.home.panel).toBeUndefined();
});

test("menus show the shop's events by label, released values still work, and /help goes by task", async () => {
  const world = await startWorld({ using: ["discord", "apiKey"] });
  const { seller, publicChannel } = world;
  expect(await seller.autocomplete("announce add", "event", "ref")).toEqual([
    { name: "Refund", value: "product.user.purchaseRemoved" },
  ]);
  for (const event of ["product.user.purchaseRemoved", "refund", "version_published"])
    await seller.command("announce add", { channel: publicChannel.id, event });
  expect(world.home.routes.map(({ events }) => events)).toEqual([
    ["product.user.purchaseRemoved"],
    ["version_published"],
  ]);

  const { text } = await seller.command("help");
  expect(text).toMatch(
    /\*\*Prove a purchase\*\*\n`\/link .*\*\*Help a customer\*\*\n`\/customer lookup.*`\/dashboard`/s,
  );
  expect((await world.server.addMember().command("help")).text).not.toContain("Help a customer");
});

test("a look-up of nobody asks for a name, and for an account only where buyers have one", async () => {
  const world = await startWorld({ using: ["discord"] });
  const asked = async () => (await world.seller.command("customer lookup")).text;
  await world.seller.submitId("product:app:patchkit", { name: "star-miner" });
  expect(await asked()).toBe("Say whom you mean: give their name, or the member.");
  await world.sell();
  expect(await asked()).toContain("profile address on Polymart");
});
