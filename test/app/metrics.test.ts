import { expect, test } from "vitest";
import { MINUTE } from "../../src/base/clock.ts";
import { DATABASES } from "../support/databases.ts";
import { testUnless } from "../support/skips.ts";
import { request, webhooksTo } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

const scrape = (url: string, token?: string) =>
  request(`${url}/metrics`, { headers: token === undefined ? {} : { authorization: `Bearer ${token}` } });

test("/metrics is closed without METRICS_TOKEN, and then opens to that token only", async () => {
  const world = await startWorld({ using: [] });
  const statuses = () =>
    Promise.all([undefined, "", "undefined", "t0ken"].map(async (token) => (await scrape(world.url, token)).status));
  expect(await statuses()).toEqual([404, 404, 404, 404]);
  await world.restart({ METRICS_TOKEN: "t0ken" });
  expect(await statuses()).toEqual([401, 401, 401, 200]);
});

for (const [database, skip] of DATABASES) {
  testUnless(skip)(`on ${database} it covers intake, the outbox's depth and age, and marketplace errors`, async () => {
    const world = await startWorld({ database, env: { METRICS_TOKEN: "t0ken" } });
    async function figure(name: string) {
      const lines = (await scrape(world.url, "t0ken")).text.split("\n");
      return Number(lines.find((line) => line.startsWith(`shopbell_${name} `))?.split(" ")[1]);
    }
    world.discord.fault = () => "500";
    world.polymart.fault = "500";
    for (const user of [7, 8]) await world.send.polymart("purchase", { user });
    await webhooksTo(() => world.url, { secret: "wrong" }).polymart("purchase");
    await expect.poll(() => world.lines.length).toBe(2);
    await expect.poll(() => figure("outbox_depth")).toBe(2);
    world.pass(10 * MINUTE);

    expect(await figure('intake_requests_total{route="polymart",outcome="accepted"}')).toBe(2);
    expect(await figure('intake_requests_total{route="polymart",outcome="bad-signature"}')).toBe(1);
    expect(Math.floor((await figure("outbox_oldest_age_seconds")) / 60)).toBe(10);
    expect(await figure('marketplace_errors_total{marketplace="polymart",action="getAccountInfo"}')).toBeGreaterThan(1);

    world.discord.fault = undefined;
    await world.idle();
    await expect.poll(() => figure('delivery_attempts_total{platform="discord",outcome="sent"}')).toBe(2);
    expect([await figure("outbox_depth"), await figure("outbox_oldest_age_seconds")]).toEqual([0, 0]);
  });
}
