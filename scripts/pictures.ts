// Makes the README's pictures from the demo, with the dashboard's own preview of Discord's messages.
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, Page } from "playwright-core";
import { renderDiscord } from "../src/chat/discord/render.ts";
import { panelCard } from "../src/setup/panel.ts";
import { defaultSettings } from "../src/shops/settings.ts";
import { HOME } from "../src/shops/shop.ts";
import { previewOf } from "../src/web/dashboard/announcements/preview.ts";
import { html } from "../src/web/dashboard/html.ts";
import type { Visit } from "../src/web/dashboard/visit.ts";
import { launchChromium } from "../test/support/browser.ts";
import { launch, type Shopbell } from "../test/support/process.ts";

const FOLDER = "docs/pictures";
/** All three have one shape, since they stand side by side. */
const SIZE = { width: 580, height: 580 };
const LABEL_HEIGHT = 44;
const PRIMARY_BUTTON = 1;

const FRAME = `
  body { display: grid; grid-template: minmax(0, 1fr) ${LABEL_HEIGHT}px / 100%; height: 100vh; background: #313338; }
  body > img { width: 100%; }
  body > footer { align-content: center; background: #0f766e; color: #fff; text-align: center; }
  body > footer { font-size: 1.2rem; font-weight: 600; }
  body > .chat { grid-template-columns: auto minmax(0, 1fr); align-self: center; padding: 1rem; border: 0; }
  .chat > img { display: block; }
  .chat .picture.image { max-height: 6rem; }
  .link-buttons a { border: 0; background: #4e5058; color: #fff; }
  .link-buttons a.chosen { background: #5865f2; }
  body > .chat:has(.chosen) { zoom: 1.35; }`;

async function signIn(page: Page, demo: Shopbell): Promise<void> {
  const link = () => /http:\S+token=\w{64}/.exec(demo.output.stdout)?.[0];
  while (!link()) {
    if (demo.child.exitCode !== null) throw new Error(`The demo ended:\n${demo.output.stderr}`);
    await sleep(200);
  }
  await page.goto(link() ?? "");
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByRole("heading", { name: "Overview" }).waitFor();
}

async function announcement(page: Page, url: string): Promise<string> {
  await page.goto(`${url}/announcements/templates/product.update?audience=public`);
  return page.locator(".chat.discord").evaluate((chat) => chat.outerHTML);
}

/** The preview draws only buttons that are links, so the panel's are added from the same request to Discord. */
async function panel(page: Page): Promise<string> {
  const products = ["polymart:1", "builtbybit:1"].map((id) => ({ id, title: "Sample Plugin" }));
  const card = panelCard({ ...defaultSettings(), id: HOME, products });
  const buttons = renderDiscord([card])
    .components.flatMap((row) => row.components)
    .map((each) => "label" in each && html`<a class="${each.style === PRIMARY_BUTTON && "chosen"}">${each.label}</a>`);
  const visit = { assets: { url: (name: string) => `/assets/${name}` } } as Visit;
  await page.setContent(previewOf(visit, card).markup);
  return page.locator(".chat.discord").evaluate((chat, row) => {
    chat.lastElementChild?.insertAdjacentHTML("beforeend", row);
    return chat.outerHTML;
  }, html`<div class="link-buttons">${buttons}</div>`.markup);
}

async function dashboard(page: Page, url: string): Promise<string> {
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize({ width: 2 * SIZE.width, height: 2 * (SIZE.height - LABEL_HEIGHT) });
  await page.goto(`${url}/?days=90`, { waitUntil: "networkidle" });
  // The picture has room only for the figures, and not for the checks above and below them.
  for (const hasText of ["Needs attention", "Set-up is complete"])
    await page.locator("section", { hasText }).evaluate((checks) => checks.remove());
  return `<img src="data:image/png;base64,${(await page.screenshot()).toString("base64")}">`;
}

async function save(page: Page, url: string, name: string, content: string, label: string): Promise<void> {
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize(SIZE);
  await page.setContent(`<!doctype html><link rel="stylesheet" href="${url}/assets/dashboard.css">
    <style>${FRAME}</style>${content}<footer>${label}</footer>`);
  const box = await page.locator("body > :first-child").boundingBox();
  if (!box || box.y < 0) throw new Error(`The ${name} does not fit its picture. Make SIZE larger.`);
  await page.screenshot({ path: `${FOLDER}/${name}.png` });
  console.log(`Wrote ${FOLDER}/${name}.png`);
}

async function draw(browser: Browser, demo: Shopbell): Promise<void> {
  const url = await demo.listening;
  // The frame needs an inline style, which the dashboard's policy forbids.
  const page = await browser.newPage({ bypassCSP: true, deviceScaleFactor: 1.4, locale: "en-GB", timezoneId: "UTC" });
  await signIn(page, demo);
  await mkdir(FOLDER, { recursive: true });
  const notDiscord = "Preview with sample data, not a Discord screenshot";
  await save(page, url, "announcement", await announcement(page, url), notDiscord);
  await save(page, url, "panel", await panel(page), notDiscord);
  await save(page, url, "dashboard", await dashboard(page, url), "Preview with sample data");
}

const browser = await launchChromium();
// An empty folder has no .env. The demo points every marketplace at an address of its own, and uses no chat.
const cwd = await mkdtemp(join(tmpdir(), "shopbell-pictures-"));
const demo = launch(["--demo"], { env: { PORT: "0", HOST: "127.0.0.1" }, cwd });
try {
  await draw(browser, demo);
} finally {
  await Promise.all([browser.close(), demo.kill("SIGINT")]);
  await rm(cwd, { recursive: true });
}
