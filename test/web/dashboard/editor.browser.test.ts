import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { accessibilityFaults } from "../../support/axe.ts";
import { requireChromium } from "../../support/browser.ts";
import { startWorld, textsOf } from "../../support/world.ts";
import { browserSignedIn } from "./in-browser.ts";

beforeEach(requireChromium);

test("the editor highlights, completes, marks a mistake at its line and saves, by keyboard and on a phone", async () => {
  if (!existsSync("dist/editor/codemirror.js")) execFileSync(process.execPath, ["scripts/build.mjs"]);
  const world = await startWorld();
  const { page, press, sees } = await browserSignedIn(world);
  const { keyboard } = page;
  await page.goto(`${world.url}/announcements/templates/product.user.purchase`);
  const editor = page.locator(".cm-content");
  const typed = () => page.locator("#template").inputValue();
  const write = async (text: string) => {
    await editor.press("ControlOrMeta+a");
    await keyboard.insertText(text);
  };
  const accept = async (label: string) => {
    await sees(label, "[role=option][aria-selected]");
    // CodeMirror ignores Enter for a moment after the list opens.
    await page.waitForTimeout(100);
    await keyboard.press("Enter");
  };

  await write("# Sold\nThanks!\n{{ buyer.nmae }}\nBye");
  await sees("{{ buyer.nmae }}", ".cm-wrong");
  await sees("buyer.name", ".cm-wrong + .cm-explanation");
  const colorOf = (text: string) =>
    editor.getByText(text, { exact: true }).evaluate((at) => getComputedStyle(at).color);
  expect(await colorOf("nmae")).not.toBe(await colorOf("Thanks!"));
  expect(await accessibilityFaults(page)).toEqual([]);
  await keyboard.press("ControlOrMeta+s");
  await sees("The template was not saved");
  await sees("{{ buyer.nmae }}", ".cm-wrong");

  await write("# Sold\n");
  await keyboard.type("{% i");
  await accept("if");
  await keyboard.press("Tab");
  await keyboard.type("Psst, {{ ");
  await accept("product.title");
  expect(await typed()).toBe("# Sold\n{% if staff %}Psst, {{ product.title }}{% endif %}");
  await keyboard.press("End");
  await keyboard.type(" for ");
  await press("{{ buyer.id }}");
  for (const chat of [".discord", ".slack"]) await sees("Psst, Sample Plugin for", chat);
  expect(await page.locator(".cm-wrong").count()).toBe(0);
  await keyboard.press("Tab");
  expect(await page.locator(":focus").innerText()).toBe("Save");

  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await page.locator("#preview").isVisible()).toBe(false);
  await page.getByRole("radio", { name: "Write" }).press("ArrowRight");
  await page.getByText("Public channel", { exact: true }).click();
  await expect.poll(() => page.locator(".discord").innerText()).not.toContain("Psst");
  expect((await page.locator(".discord").boundingBox())?.y).toBeLessThan(500);
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.getByText("Write", { exact: true }).click();
  await press("Save and send a test");
  await expect.poll(() => textsOf(world.staffChannel).join()).toContain("Psst, Sample Plugin for");
  await page.getByText("Reset to default").click();
  await press("Discard my template");
  await sees("The default template is in use");

  await page.emulateMedia({ colorScheme: "light" });
  await page.goto(`${world.url}/announcements/templates/product.update`);
  await page.getByRole("radio", { name: "Write" }).press("ArrowRight");
  await sees("upgrade guide", ".discord");
  expect(await accessibilityFaults(page)).toEqual([]);
});
