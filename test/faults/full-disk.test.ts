import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { LACKS } from "../support/lacks.ts";
import { builds, buildsIn, type Running, type Site, startSite } from "../support/site.ts";
import { skipAllIf } from "../support/skips.ts";
import { request } from "../support/webhooks.ts";

/** To a process that may write no further into any file, the disk is full. */
function limitFiles({ child }: Running, bytes: number | "unlimited") {
  execFileSync("prlimit", ["--pid", String(child.pid), `--fsize=${bytes}:`]);
}

const pathIn = ({ folder }: Site, name: string) => join(folder, "data", name);

function integrityOf(site: Site) {
  const ledger = new Sqlite(pathIn(site, "ledger.sqlite"));
  const verdict = ledger.pragma("integrity_check", { simple: true });
  ledger.close();
  return verdict;
}

/** Sends releases until one is not acknowledged. Returns those that were. */
async function fillUp(site: Site, bot: Running) {
  // Ends in the middle of a page, so that the last write is torn.
  limitFiles(bot, statSync(pathIn(site, "ledger.sqlite-wal")).size + 400_001);
  const acknowledged: string[] = [];
  for (const version of builds(200)) {
    const { status, headers } = await bot.send.polymart("update", { version, changelog: "Fixes. ".repeat(200) });
    if (status !== 200) return { acknowledged, refusal: [status, headers.get("retry-after")] };
    acknowledged.push(version);
  }
  return { acknowledged };
}

describe("on a full disk", () => {
  skipAllIf(process.platform !== "linux" && !process.env.CI && LACKS.linux);

  test.each(["by itself", "after kill -9"])("webhooks get 503, and with space all is well again %s", async (how) => {
    const site = await startSite(["webhooks", "discord", "slack"]);
    let bot = await site.start();
    const { acknowledged, refusal } = await fillUp(site, bot);
    expect(refusal).toEqual([503, "10"]);
    expect(acknowledged.length).toBeGreaterThan(0);
    expect(await bot.ready()).toBe(503);
    expect((await request(`${bot.url}/healthz`)).status).toBe(200);
    await expect.poll(() => bot.output.stderr).toContain("Check the disk space");

    if (how === "by itself") limitFiles(bot, "unlimited");
    else bot = await bot.kill().then(() => site.start());
    await expect.poll(() => bot.ready()).toBe(200);
    expect((await bot.send.polymart("update", { version: "build999" })).status).toBe(200);
    for (const channel of [site.publicChannel, site.staffChannel, site.slackChannel])
      await expect.poll(() => buildsIn(channel)).toEqual([...acknowledged, "build999"]);
    expect(await bot.kill("SIGTERM")).toBe(0);
    expect(integrityOf(site)).toBe("ok");
  });

  test("a post that cannot be recorded is not posted again, even where the bot cannot look for it", async () => {
    const site = await startSite(["webhooks", "slack"]);
    site.slack.scopes.delete("channels:history");
    const bot = await site.start();
    site.slack.fault = (method) => void (method === "chat.postMessage" && limitFiles(bot, 0));
    await bot.send.polymart("update", { version: "build1" });
    await expect.poll(() => bot.output.stderr).toContain("The outbox worker will try again");

    site.slack.fault = undefined;
    limitFiles(bot, "unlimited");
    await bot.send.polymart("update", { version: "build2" });
    await expect.poll(() => buildsIn(site.slackChannel)).toContain("build2");
    expect(buildsIn(site.slackChannel)).toEqual(builds(2));
  });

  test("a line in the terminal that cannot be recorded is not printed again", async () => {
    const site = await startSite(["webhooks", "apiKey"]);
    site.polymart.fault = "hang";
    const bot = await site.start();
    await bot.send.polymart("purchase", { user: 7001 });
    await expect.poll(() => site.polymart.requests.map(({ action }) => action)).toContain("getAccountInfo");
    limitFiles(bot, 0);
    await expect.poll(() => bot.output.stderr).toContain("The outbox worker will try again");

    limitFiles(bot, "unlimited");
    await bot.send.polymart("update", { version: "build1" });
    await expect.poll(() => bot.output.stdout).toContain("build1");
    expect(bot.output.stdout.match(/New purchase/g)).toHaveLength(1);
  });

  test("a setting is not saved, the old file stays whole, and saving works again later", async () => {
    const site = await startSite(["webhooks", "discord"]);
    const bot = await site.start();
    await site.sellWithRole();
    const before = readFileSync(pathIn(site, "shops/home.json"), "utf8");
    const role = site.server.addRole();
    const addRule = () => site.seller.command("role add", { product: "any", role: role.id });

    limitFiles(bot, 100);
    expect((await addRule()).text).toContain("went wrong");
    expect(readFileSync(pathIn(site, "shops/home.json"), "utf8")).toBe(before);
    expect(readdirSync(pathIn(site, "shops"))).toEqual(["home.json"]);
    expect((await site.seller.command("role list")).text).not.toContain(role.id);

    limitFiles(bot, "unlimited");
    await addRule();
    expect(readFileSync(pathIn(site, "shops/home.json"), "utf8")).toContain(role.id);
  });
});
