// Installs the last commit outside the checkout, as a tarball and from a git URL, and runs the main job through each.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { startOutside } from "../test/support/outside.ts";
import { VENDOR_SECRET, vendorExamples } from "../test/support/polymart.ts";
import { launch, shopbell } from "../test/support/process.ts";
import { request } from "../test/support/webhooks.ts";

const scratch = mkdtempSync(join(tmpdir(), "shopbell-install-"));

function run(cwd: string, command: string, ...args: string[]): string {
  // `npm run` passes on settings that would tie a nested npm to this checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  );
  return execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

function install(name: string, source: string): string {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(
    join(folder, "package.json"),
    JSON.stringify({ private: true, allowScripts: { "better-sqlite3": true } }),
  );
  run(folder, "npm", "install", source);
  const shipped = readdirSync(join(folder, "node_modules/shopbell"), { recursive: true, encoding: "utf8" });
  assert.deepEqual(
    shipped.filter((path) => /^(dist\/)?(test|bench)\b/.test(path)),
    [],
    "Stand-ins must not be shipped.",
  );
  return folder;
}

async function until(what: string, holds: () => boolean): Promise<void> {
  for (let tries = 0; !holds(); tries++) {
    assert.ok(tries < 300, `Gave up waiting for ${what}.`);
    await sleep(100);
  }
}

async function signIn(link: string): Promise<string> {
  const cookies = (headers: Headers): string =>
    headers
      .getSetCookie()
      .map((cookie) => cookie.split(";")[0])
      .join("; ");
  const landing = await request(link);
  const fields = [...landing.text.matchAll(/name="(csrf|token)" value="([^"]+)"/g)].map(([, name, value]) => [
    name,
    value,
  ]);
  const init = { method: "POST", body: new URLSearchParams(fields), headers: { cookie: cookies(landing.headers) } };
  return cookies((await request(new URL("/sign-in", link).href, { ...init, redirect: "manual" })).headers);
}

async function runMainJob(cwd: string): Promise<void> {
  const outside = await startOutside();
  const { base, discord, slack } = outside.env;
  const env = { ...base, ...discord, ...slack, POLYMART_WEBHOOK_SECRETS: VENDOR_SECRET };
  const place = { cwd, env, binary: join(cwd, "node_modules/.bin/shopbell") };
  const bot = launch([], place);
  try {
    const url = await bot.listening;
    const { body, signature } = vendorExamples["product.update"];
    await request(`${url}/webhooks/polymart/home`, {
      method: "POST",
      body,
      headers: { "x-polymart-signature": signature },
    });
    for (const channel of [outside.publicChannel, outside.slackChannel]) {
      await until("the announcement", () => channel.messages.some(({ text }) => text.includes("CustomItems 3.0")));
    }
    await until("the slash commands", () => outside.discord.gatewaySockets() > 0);
    await outside.discord.connected();
    assert.match((await outside.server.addMember().command("latest")).text, /CustomItems 3\.0/);

    const cookie = await signIn(/http\S+/.exec((await shopbell(["dashboard"], place)).stdout)?.[0] ?? "");
    const events = await request(`${url}/events`, { headers: { cookie } });
    assert.match(events.text, /CustomItems/);
    const styles = await request(url + /href="([^"]+\.css[^"]*)"/.exec(events.text)?.[1]);
    assert.match(styles.headers.get("content-type") ?? "", /text\/css/);
    assert.match((await request(`${url}/assets/codemirror.js`)).text, /mountEditor/);
    assert.equal(await bot.kill("SIGTERM"), 0);
  } finally {
    await bot.kill();
    await outside.close();
  }
}

try {
  const clone = join(scratch, "clone");
  run(".", "git", "clone", "--quiet", ".", clone);
  const tarball = join(clone, run(clone, "npm", "pack", "--silent").split("\n").at(-1) ?? "");
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(clone).href}` })) {
    await runMainJob(install(name, source));
    console.log(`Installed from ${name}: announcements, a command and the dashboard work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
