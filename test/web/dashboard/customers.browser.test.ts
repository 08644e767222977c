import { beforeEach, expect, test } from "vitest";
import { accessibilityFaults } from "../../support/axe.ts";
import { requireChromium } from "../../support/browser.ts";
import { startWorld } from "../../support/world.ts";
import { browserSignedIn } from "./in-browser.ts";

beforeEach(requireChromium);

test("by keyboard a seller revokes, restores and transfers, on pages that axe passes and a phone can hold", async () => {
  const world = await startWorld();
  const role = await world.sell("1", "Quests");
  const member = await world.buyer("7", "1");
  const heir = world.server.addMember({ nick: "Heir" });
  for (let user = 10; user < 35; user++) await world.send.polymart("purchase", { user, title: "Quests" });
  await world.idle();
  const { page, follow, press, sees } = await browserSignedIn(world);
  async function arrives(words: string) {
    await sees(words);
    await page.waitForLoadState();
    expect(await accessibilityFaults(page), words).toEqual([]);
  }
  await arrives("checks passed");
  await follow("Customers");
  await arrives("26 customers");
  await page.getByRole("searchbox").fill("buyer7");
  await page.keyboard.press("Enter");
  await arrives("Has @Quests owner");

  await follow("Revoke");
  await arrives("Reason (optional)");
  await page.getByLabel("Product").focus();
  await page.keyboard.press("Tab");
  await page.keyboard.type("Leaked it\n");
  await arrives("Loses the role @Quests owner");
  expect(member.roleIds).toEqual([role.id]);
  await press("Revoke");
  await sees("Reason: Leaked it");
  expect(member.roleIds).toEqual([]);

  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 360, height: 740 });
  await follow("Restore");
  await press("Review");
  await press("Restore");
  await arrives("Their access is restored");
  await follow("Transfer");
  await page.getByLabel("New Discord account").fill("heir");
  await page.keyboard.press("Enter");
  await press("Transfer");
  await sees("Everything is transferred");
  expect([member.roleIds, heir.roleIds]).toEqual([[], [role.id]]);

  for (const path of ["/", "/customers", "/events"]) {
    await page.goto(world.url + path);
    await arrives("Shopbell");
    const size = await page.evaluate(() => [
      document.documentElement.scrollWidth,
      document.documentElement.scrollHeight,
    ]);
    expect([size[0], size[1] < 2000], `${path} is ${size[1]} long`).toEqual([360, true]);
  }
  await press("Show 12 more");
  await follow("Older");
  await arrives("Newer");

  await page.goto(`${world.url}/customers/member/${heir.id}/revoke`);
  await press("Review");
  await press("Revoke");
  await sees("Their access is revoked");
});

test("long lists stay short on a phone without scripts, and an ID stays whole on a wide screen", async () => {
  const world = await startWorld();
  const doomed = world.server.addChannel();
  await world.seller.command("announce add", { channel: doomed.id, event: "all" });
  doomed.delete();
  for (let user = 10; user < 31; user++) await world.send.polymart("purchase", { user });
  await world.idle();
  const { page, sees } = await browserSignedIn(world, {
    javaScriptEnabled: false,
    viewport: { width: 360, height: 740 },
  });
  for (const path of ["/customers", "/events", "/events/failed"]) {
    await page.goto(world.url + path);
    expect.soft(await page.evaluate("document.documentElement.scrollHeight"), path).toBeLessThan(2000);
  }

  world.discord.fault = () => "500";
  await world.send.polymart("purchase");
  await page.setViewportSize({ width: 1280, height: 740 });
  await expect.poll(() => page.goto(`${world.url}/events/waiting`).then(() => page.content())).toContain("HTTP 500");
  await sees(`#${doomed.id}`);
  expect(await page.getByText(`#${doomed.id}`).evaluate((id) => id.getClientRects().length)).toBe(1);
  world.discord.fault = undefined;
});
