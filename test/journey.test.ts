import { expect, test } from "vitest";
import { webhooksTo } from "./support/webhooks.ts";
import { startWorld, textsOf } from "./support/world.ts";

test("a seller invites the bot and sets up, a buyer links and gets the role, and a refund takes it away", async () => {
  const world = await startWorld({ using: [], env: ({ discord }) => ({ DISCORD_TOKEN: discord.token }) });
  const { discord, polymart } = world;
  polymart.addProduct({ id: "42", title: "CustomItems" });
  polymart.addUser("7", "Steve");
  polymart.purchase("7", "42", { time: Date.now() - 86_400_000 });

  const server = discord.addServer({ invited: false });
  const general = server.addChannel({ name: "general" });
  const staff = server.addChannel({ name: "staff", private: true });
  const role = server.addRole({ name: "Customer" });
  const seller = server.addMember({ staff: true });
  server.invite();
  await expect.poll(() => textsOf(general).join()).toContain("/setup start");

  expect((await seller.command("setup status")).text).toContain("⬜ Choose the channels");
  await seller.command("setup channels", { public: general.id, staff: staff.id });
  const guide = await seller.command("setup polymart");
  const shop = /webhooks\/polymart\/(\w+)/.exec(guide.text)?.[1];
  expect(shop).toMatch(/^[0-9a-f]{32}$/);
  await seller.command("product add", { store: "polymart", id: "https://voxel.shop/product/42/customitems-2" });
  const form = await seller.press(guide, "Enter key and secrets");
  const saved = await seller.submit(form, { apiKey: polymart.apiKey, polymartWebhookSecrets: "s3cret" });
  expect(saved.text).toContain("accepts the API key");
  await seller.command("role add", { product: "customitems", role: role.id });
  await seller.command("setup panel", { channel: general.id });
  await expect.poll(() => general.messages.length).toBe(2);

  await world.restart();

  const buyer = server.addMember();
  const started = await buyer.press(general.messages[1], "Link account");
  const token = polymart.approve(started.buttons[0].url, "7");
  const linked = await buyer.submit(await buyer.press(started, "Enter token"), { token });
  expect(linked).toMatchObject({ ephemeral: true, text: expect.stringContaining("CustomItems") });
  expect(buyer.roleIds).toEqual([role.id]);

  const send = webhooksTo(() => world.url, { shop, secret: "s3cret" });
  expect((await send.polymart("refund", { product: "42", title: "CustomItems", user: 7 })).status).toBe(200);
  await expect.poll(() => buyer.roleIds).toEqual([]);
  await world.idle();
  const told = textsOf(staff).join("\n");
  for (const news of ["was linked to", `got <@&${role.id}>`, "Steve", `lost <@&${role.id}>`])
    expect(told).toContain(news);
  expect(general.messages).toHaveLength(2);
  expect((await seller.command("setup status")).text).toContain("Shopbell is set up");
});
