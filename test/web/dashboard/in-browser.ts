import type { BrowserContextOptions } from "playwright-core";
import { expect } from "vitest";
import { createSignInLink } from "../../../src/web/sign-ins.ts";
import { openBrowser } from "../../support/browser.ts";
import type { World } from "../../support/world.ts";

/** Chromium, signed in to the home shop as the operator. */
export async function browserSignedIn(world: World, options?: BrowserContextOptions) {
  const { page } = await openBrowser(world.url, options);
  await page.goto(await createSignInLink(world.services, "home", "operator"));
  await page.getByRole("button", { name: "Sign in" }).press("Enter");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  return {
    page,
    follow: (name: string) => page.getByRole("link", { name, exact: true }).first().press("Enter"),
    press: (name: string) => page.getByRole("button", { name, exact: true }).press("Enter"),
    sees: (words: string, within = "body") => expect.poll(() => page.locator(within).innerText()).toContain(words),
  };
}
