import { expect, test } from "vitest";
import { HOUR } from "../../src/base/clock.ts";
import { startWorld } from "../support/world.ts";

const [OLD, NEW] = ["https://example.com/old.png", "https://example.com/new.png"];

test("a product's picture is kept when it is added, and asked for again at a release", async () => {
  const world = await startWorld();
  const pictures = async (channel: { messages: { embeds: { thumbnail?: { url: string } }[] }[] }) => {
    await world.idle();
    return channel.messages.map(({ embeds }) => embeds[0]?.thumbnail?.url);
  };
  world.polymart.addProduct({ id: "1", title: "Vaults", picture: OLD });
  await world.seller.command("product add", { store: "polymart", id: "1" });
  await world.send.polymart("purchase");
  expect(await pictures(world.staffChannel)).toContain(OLD);

  world.polymart.addProduct({ id: "1", title: "Vaults", picture: NEW });
  await world.send.polymart("update", { version: "2.0" });
  expect(await pictures(world.publicChannel)).toEqual([NEW]);

  world.polymart.addProduct({ id: "1", title: "Vaults" });
  world.pass(2 * HOUR);
  await world.send.polymart("update", { version: "3.0" });
  expect(await pictures(world.publicChannel)).toEqual([NEW, undefined]);
});
