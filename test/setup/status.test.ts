import { expect, test } from "vitest";
import { CHORES } from "../../src/app/chores.ts";
import { HOUR } from "../../src/base/clock.ts";
import { polymartBody, request, signed } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

test("the status and the doctor show each product's key, last poll, last webhook and roles", async () => {
  const world = await startWorld({
    env: ({ polymart }) => ({ POLYMART_API_KEY: `${polymart.apiKey},team-key`, POLL_SECONDS: "300" }),
  });
  world.polymart.addApiKey("team-key", ["2"]);
  world.polymart.addApiKey("missing-key", ["3"]);
  for (const id of ["1", "2", "3"]) await world.sell(id);
  world.polymart.addProduct({ id: "4", title: "Roleless" });
  await world.seller.command("product add", { store: "polymart", id: "4" });
  await world.send.polymart("ping", { product: "1", title: "Plugin 1" });
  await world.idle();
  await CHORES.poll.run(world.services);

  for (const words of ["setup status", "doctor"]) {
    const { text } = await world.seller.command(words);
    expect(text).toContain(
      "✅ Plugin 1: API key 1 of 2 · checked for news just now · last webhook just now · earns Plugin 1 owner.",
    );
    expect(text).toContain("✅ Plugin 2: API key 2 of 2 · checked for news just now · no webhook");
    expect(text).toContain("❌ Plugin 3: no API key ·");
    expect(text).toMatch(/Roleless: .* Its buyers get no role/);
    expect(text).not.toMatch(/All is well|is set up|team-key/);
  }
  world.pass(3 * HOUR);
  expect((await world.seller.command("setup status")).text).toMatch(/⚠️ Plugin 1: .*checked for news 3 hours ago/);
  world.polymart.fault = "500";
  await CHORES.poll.run(world.services);
  expect((await world.seller.command("setup status")).text).toMatch(/Plugin 1: .*last check for news failed/);
});

test("the doctor finds the seller's products that the shop lacks", async () => {
  const world = await startWorld({ using: ["discord", "apiKey"] });
  await world.sell("1");
  for (const id of ["1", "2"]) world.polymart.addProduct({ id, title: `Plugin ${id}`, owner: "500" });
  expect((await world.seller.command("doctor")).text).toContain("Plugin 2 (polymart:2) is yours but not in this shop");
});

test("a refused signature names each product that it claims to be for, but not to its sender", async () => {
  const world = await startWorld();
  for (const id of ["1", "2"]) await world.sell(id);
  for (const product of ["1", "2", "77"]) {
    const body = polymartBody("purchase", { product, title: "Visit evil.example" });
    const reply = await request(`${world.url}/webhooks/polymart/home`, signed(body, "wrong"));
    expect([reply.status, reply.text.includes("Plugin")]).toEqual([401, false]);
  }
  await world.restart();
  const { text } = await world.seller.command("doctor");
  for (const name of ["Plugin 1", "Plugin 2", "polymart:77"]) expect(text).toContain(`claims to be for ${name}`);
  expect(text).not.toContain("evil");
});

test("a hidden or deleted staff channel unticks its step, and the server's owner is told once each time", async () => {
  const world = await startWorld();
  const { messages, closed } = world.discord.direct;
  const watch = () => CHORES.staffChannels.run(world.services);
  const status = async () => (await world.seller.command("setup status")).text;
  await watch();
  world.discord.fault = ({ path }) => (path.startsWith("/guilds") ? "500" : undefined);
  expect(await status()).toContain("✅ Choose the channels");
  world.discord.fault = undefined;

  world.staffChannel.deny("View Channel");
  await world.send.polymart("purchase");
  await world.idle();
  await watch();
  expect(messages).toEqual([{ userId: world.server.ownerId, text: expect.stringContaining("lost its staff channel") }]);
  expect(await status()).toContain("⬜ Choose the channels");
  expect(messages).toHaveLength(1);
  world.staffChannel.allow("View Channel");
  expect(await status()).toContain("✅ Choose the channels");

  world.staffChannel.delete();
  closed.add(world.server.ownerId);
  world.pass(HOUR);
  await watch();
  expect(world.logs.join()).toContain("its owner could not be told");
  expect(await status()).toContain("⬜ Choose the channels");
});
