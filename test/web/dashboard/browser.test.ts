import { readFile } from "node:fs/promises";
import type { BrowserContextOptions } from "playwright-core";
import { beforeEach, expect, test } from "vitest";
import { createSignInLink } from "../../../src/web/sign-ins.ts";
import { openBrowser, requireChromium } from "../../support/browser.ts";
import { zipOf } from "../../support/jars.ts";
import { startWorld, textsOf } from "../../support/world.ts";
import { download, WITH_PLACEHOLDERS } from "./visitor.ts";

beforeEach(requireChromium);

async function openDashboard(options?: BrowserContextOptions) {
  const world = await startWorld({ env: WITH_PLACEHOLDERS });
  await world.sell("1", "Quests");
  const member = await world.buyer("7", "1");
  await world.send.polymart("purchase", { title: "Quests" });
  await world.idle();
  const { page, faults } = await openBrowser(world.url, options);
  const referrers: string[] = [];
  page.on("request", (request) => referrers.push(request.headers().referer ?? ""));
  await page.goto(await createSignInLink(world.services, "home", "operator"));
  await page.getByRole("button", { name: "Sign in" }).press("Enter");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  return {
    world,
    member,
    page,
    faults,
    referrers,
    follow: (name: string) => page.getByRole("link", { name }).first().click(),
    press: (name: string) => page.getByRole("button", { name, exact: true }).click(),
    sees: (words: string, within = "body") => expect.poll(() => page.locator(within).innerText()).toContain(words),
  };
}

test("a seller signs in, copies a webhook URL, sees the doctor's checks arrive, and signs out by keyboard", async () => {
  const { world, page, referrers, press, sees } = await openDashboard({
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.getByText("checks passed").click();
  await sees("The bot can post in #staff", "#connections");
  await page.getByText("webhook URLs").click();
  await press("Copy the Polymart webhook URL");
  await sees("Copied");
  expect(await page.evaluate("navigator.clipboard.readText()")).toBe(`${world.url}/webhooks/polymart/home`);
  expect(await page.evaluate("document.cookie")).toBe("");
  expect(referrers.join()).not.toContain("token");

  await page.locator(".account summary").focus();
  for (const key of ["Enter", "Tab", "Enter"]) await page.keyboard.press(key);
  await sees("How to sign in");
});

test("a dropped file shows its progress, names the buyer, and their access can be revoked", async () => {
  const { world, member, page, follow, press, sees } = await openDashboard();
  const jar = await zipOf({ "config.yml": await download(world, "7") });
  await follow("Trace");
  await page.waitForLoadState();
  const stages = await page.evaluateHandle(
    (bytes) => {
      const seen: string[] = [];
      new MutationObserver((changes) => {
        for (const { addedNodes } of changes) seen.push(addedNodes[0].textContent);
      }).observe(document.getElementById("stage"), { childList: true });
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(bytes)], "leak.jar"));
      document
        .querySelector(".drop")
        .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      return seen;
    },
    [...jar],
  );
  await sees("leak.jar › config.yml", "#report");
  expect(await stages.jsonValue()).toContain("Uploading… 100%");
  await page.getByText("Revoke their access").click();
  await press("Revoke");
  await sees("Revoked by staff");
  await expect.poll(() => member.roleIds).toEqual([]);
});

test("the editor guards text that was not saved, and both scripts say when the staff check fails", async () => {
  const world = await startWorld();
  const { page } = await openBrowser(world.url);
  const sees = (words: string) => expect.poll(() => page.locator("main").innerText()).toContain(words);
  await page.goto(await createSignInLink(world.services, "home", `discord:${world.seller.id}`));
  await page.getByRole("button", { name: "Sign in" }).click();
  await sees("Overview");
  const editor = `${world.url}/announcements/templates/ping`;
  const template = page.getByRole("textbox", { name: "Template" });
  await page.route("**/codemirror*", (route) => route.abort());
  await page.goto(editor);
  await template.fill("{{ nmae }}");
  await page.getByRole("button", { name: "Save", exact: true }).click();
  await sees("The template was not saved");
  await page.waitForLoadState();
  const mayLeave = await page.evaluate(() => dispatchEvent(new Event("beforeunload", { cancelable: true })));
  expect.soft(mayLeave).toBe(false);

  page.on("dialog", (dialog) => dialog.accept());
  world.discord.fault = () => "500";
  world.pass(10_000);
  await template.fill("Ding");
  await sees("could not check that you are still staff");
  await page.goto(`${world.url}/trace`);
  await page.locator("[type=file]").setInputFiles({ name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  await page.getByRole("button", { name: "Trace the file" }).click();
  await sees("could not check that you are still staff");
  world.discord.fault = undefined;
});

test("without scripts, a seller checks, replays, routes, previews, searches, exports and traces", async () => {
  const { world, page, follow, press, sees } = await openDashboard({ javaScriptEnabled: false });
  await follow("Check Discord, Slack and Polymart");
  await page.getByText("checks passed").click();
  await sees("The bot can post in #staff");

  await follow("Events");
  await follow("Purchase");
  await page.getByText("Post again").first().click();
  await press("Post a second copy");
  await expect.poll(() => textsOf(world.staffChannel).filter((text) => text.includes("New purchase"))).toHaveLength(2);

  await follow("Announcements");
  await follow("Add a route");
  await page.getByLabel("Channel").selectOption("#releases");
  await page.getByLabel("Events").selectOption("Refund");
  await press("Save the route");
  await sees("The route is saved");
  await follow("Ping");
  await page.getByLabel("Template", { exact: true }).fill("Ding dong");
  await press("Preview");
  await sees("Ding dong", ".slack");

  await follow("Customers");
  const [csv] = await Promise.all([page.waitForEvent("download"), follow("Export CSV")]);
  expect(await readFile(await csv.path(), "utf8")).toMatch(/^\uFEFFdiscord_member_id.*,7,buyer7,polymart:1,Quests/s);
  await page.getByRole("searchbox").fill("buyer7");
  await press("Search");
  await sees("Bought on Polymart");

  await follow("Trace");
  const buffer = Buffer.from(await download(world, "7"));
  await page.locator("[type=file]").setInputFiles({ name: "leak.txt", mimeType: "text/plain", buffer });
  await press("Trace the file");
  await sees("Traced to a buyer");
});

test("no page is wider than a phone, even with a title that has no spaces", async () => {
  const { world, page } = await openDashboard({ viewport: { width: 360, height: 740 }, colorScheme: "dark" });
  await world.send.polymart("purchase", { title: "W".repeat(200) });
  await world.idle();
  const sections = ["/", "/events", "/events/2", "/announcements", "/customers", "/customers/user/7", "/trace"];
  for (const path of [...sections, "/announcements/routes/new", "/announcements/templates/product.update"]) {
    await page.goto(world.url + path);
    expect(await page.evaluate("document.documentElement.scrollWidth"), path).toBe(360);
  }
});

test("the policy blocks an inline script, and these tests notice", async () => {
  const { page, faults } = await openDashboard();
  await page.evaluate(() => document.body.append(Object.assign(document.createElement("script"), { text: "ran = 1" })));
  await expect.poll(() => faults.join()).toContain("script-src");
  expect(await page.evaluate("window.ran")).toBeUndefined();
  faults.length = 0;
});
