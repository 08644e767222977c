// Installs the last commit outside the checkout, as a tarball, from a git URL and as a panel's zip, and runs the main job through each.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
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

/** A folder, and the words that start Shopbell in it. */
interface Installed {
  cwd: string;
  binary: string;
  first: string[];
}

function install(name: string, source: string): Installed {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(
    join(folder, "package.json"),
    JSON.stringify({ private: true, allowScripts: { "better-sqlite3": true } }),
  );
  run(folder, "npm", "install", source);
  requireNoStandIns(join(folder, "node_modules/shopbell"));
  return { cwd: folder, binary: join(folder, "node_modules/.bin/shopbell"), first: [] };
}

/** As a panel's ordinary egg does it. */
function unpack(zip: string): Installed {
  const folder = join(scratch, "panel");
  run(scratch, "unzip", "-q", zip, "-d", folder);
  requireNoStandIns(folder);
  run(folder, "npm", "install");
  for (const name of ["esbuild", "discord.js"])
    assert.ok(!existsSync(join(folder, "node_modules", name)), `A small plan must not have to install ${name}.`);
  return { cwd: folder, binary: process.execPath, first: ["index.js"] };
}

function requireNoStandIns(folder: string): void {
  const shipped = readdirSync(folder, { recursive: true, encoding: "utf8" });
  assert.deepEqual(
    shipped.filter((path) => /^(dist\/)?(test|bench)\b/.test(path)),
    [],
    "Stand-ins must not be shipped.",
  );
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

async function runMainJob({ cwd, binary, first }: Installed): Promise<void> {
  const outside = await startOutside();
  const { base, discord, slack } = outside.env;
  const env = { ...base, ...discord, ...slack, POLYMART_WEBHOOK_SECRETS: VENDOR_SECRET };
  const place = { cwd, env, binary };
  const bot = launch(first, place);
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

    const cookie = await signIn(/http\S+/.exec((await shopbell([...first, "dashboard"], place)).stdout)?.[0] ?? "");
    const events = await request(`${url}/events`, { headers: { cookie } });
    assert.match(events.text, /CustomItems/);
    const styles = await request(url + /href="([^"]+\.css[^"]*)"/.exec(events.text)?.[1]);
    assert.match(styles.headers.get("content-type") ?? "", /text\/css/);
    assert.match((await request(`${url}/assets/codemirror.js`)).text, /mountEditor/);
    assert.equal(await bot.kill("SIGTERM"), 0);
  } finally {
    // `index.js` could not pass SIGKILL on to the bot.
    await bot.kill("SIGTERM");
    await outside.close();
  }
}

try {
  const clone = join(scratch, "clone");
  run(".", "git", "clone", "--quiet", ".", clone);
  const tarball = join(clone, run(clone, "npm", "pack", "--silent").split("\n").at(-1) ?? "");
  run(clone, "npm", "run", "--silent", "zip");
  const ways = {
    tarball: () => install("tarball", tarball),
    git: () => install("git", `git+${pathToFileURL(clone).href}`),
    zip: () => unpack(join(clone, "shopbell.zip")),
  };
  for (const [name, installed] of Object.entries(ways)) {
    await runMainJob(installed());
    console.log(`Installed from ${name}: announcements, a command and the dashboard work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
