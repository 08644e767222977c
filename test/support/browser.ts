import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type BrowserContextOptions, chromium } from "playwright-core";
import { onTestFinished, type TestContext } from "vitest";
import { LACKS } from "./lacks.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return (process.env.CHROMIUM_PATH ? [process.env.CHROMIUM_PATH] : onPath).find((path) => existsSync(path));
}

export const launchChromium = () => chromium.launch({ executablePath: findChromium(), args: QUIET });

/** Skips the test without Chromium, except in CI, where that is a failure. */
export function requireChromium(context: Pick<TestContext, "skip">) {
  if (findChromium()) return;
  if (process.env.CI) throw new Error("Chromium is missing. CI must install it, or set CHROMIUM_PATH.");
  context.skip(LACKS.chromium);
}

/** A page that lasts until the test ends. A policy violation, a script error or a request elsewhere fails the test. */
export async function openBrowser(url: string, options: BrowserContextOptions = {}) {
  const { origin } = new URL(url);
  const browser = await launchChromium();
  const faults: string[] = [];
  onTestFinished(async () => {
    await browser.close();
    if (faults.length > 0) throw new Error(`The browser saw:\n${faults.join("\n")}`);
  });
  const context = await browser.newContext(options);
  context.setDefaultTimeout(20_000);
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== origin) faults.push(`A request to ${request.url()}`);
  });
  context.on("console", (message) => {
    if (/Content.Security.Policy/i.test(message.text())) faults.push(message.text());
  });
  context.on("weberror", (error) => faults.push(error.error().message));
  return { page: await context.newPage(), faults };
}
