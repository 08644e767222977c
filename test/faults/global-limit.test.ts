import { expect, test } from "vitest";
import { builds, buildsIn } from "../support/site.ts";
import { startWorld } from "../support/world.ts";

test("Discord's global limit delays announcements and loses none, and does not apply to replies", async () => {
  const world = await startWorld();
  world.discord.requestsPerSecond = 0;
  for (const version of builds(5)) await world.send.polymart("update", { version });
  await expect.poll(() => world.discord.requests.map(({ status }) => status)).toContain(429);
  expect((await world.seller.command("product list")).text).toContain("Plugin 1");
  expect(buildsIn(world.publicChannel)).toEqual([]);

  world.discord.requestsPerSecond = 5;
  await world.idle();
  expect([world.publicChannel, world.staffChannel].map(buildsIn)).toEqual([builds(5), builds(5)]);
});
