import { beforeEach, expect, test } from "vitest";
import { FEED_KINDS } from "../../../src/shops/feed.ts";
import { accessibilityFaults } from "../../support/axe.ts";
import { requireChromium } from "../../support/browser.ts";
import { polymartBody, request, signed } from "../../support/webhooks.ts";
import { startWorld } from "../../support/world.ts";
import { browserSignedIn } from "./in-browser.ts";

beforeEach(requireChromium);

test("by keyboard, a seller changes a product's roles, the feed and a secret, on pages that pass axe and fit a phone", async () => {
  const world = await startWorld({ env: { POLL_SECONDS: "300" } });
  const owner = await world.sell("1", "Quests");
  await world.sell("2", "W".repeat(80));
  const vip = world.server.addRole({ name: "VIP" });
  const member = await world.buyer("7", "1");
  world.server.addMember({ roleIds: [owner.id] });
  const { page, follow, press, sees } = await browserSignedIn(world);
  const keys = async (...names: string[]) => {
    for (const name of names) await page.keyboard.press(name);
  };
  async function isSound(words: string) {
    await sees(words);
    expect(await accessibilityFaults(page), page.url()).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth"), page.url()).toBe(page.viewportSize()?.width);
  }
  async function isShort(words: string) {
    await sees(words);
    await expect.poll(() => page.evaluate("document.documentElement.scrollHeight")).toBeLessThan(1600);
  }

  await follow("Products");
  await isSound("Healthy");
  await follow("Quests");
  await page.getByLabel("Give its buyers a role").pressSequentially("VIP");
  await keys("Tab", "Enter");
  await isSound("get that role, starting now");
  await expect.poll(() => member.roleIds).toContain(vip.id);
  await page.locator("li", { hasText: "@Quests owner" }).locator("summary").press("Enter");
  await keys("Tab", "Tab", "Enter");
  await sees("Members lose the role, unless another rule gives it");
  await expect.poll(() => member.roleIds).toEqual([vip.id]);

  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  world.server.addMember({ roleIds: [vip.id] });
  await follow("Products");
  await isSound("Healthy");
  await follow("Role rules");
  await isSound("Roles that suspend the others");
  await follow("Without proof");
  await isSound("1 member holds a role without proof");

  await follow("Settings");
  await isShort("Staff feed");
  await press("Show Staff feed");
  await page.getByLabel(FEED_KINDS.downloads).press("Space");
  await press("Save the feed");
  await isSound("The staff feed is saved");
  expect(world.home.feedOff).toEqual(["downloads"]);
  await request(`${world.url}/webhooks/polymart/home`, signed(polymartBody("ping"), "wrong"));
  await expect
    .poll(() => page.goto(`${world.url}/events/refused`).then(() => page.content()))
    .toContain("bad signature");
  await isSound("add this one in");
  await follow("Settings → Polymart");
  await isShort("Webhook secrets");
  await press("Show Webhook secrets");
  await page.getByLabel("New webhook secrets").pressSequentially("another-secret-0123");
  await keys("Tab", "Enter");
  await isSound("Webhook secrets: 1 saved");
  await press("Test what is saved");
  await sees("Polymart accepts the API key");
});
