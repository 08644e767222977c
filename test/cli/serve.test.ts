import { existsSync, symlinkSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { WEBHOOK_KINDS } from "../../src/marketplaces/samples.ts";
import { startOutside } from "../support/outside.ts";
import { VENDOR_SECRET, vendorExamples } from "../support/polymart.ts";
import { type Launch, launch, shopbell } from "../support/process.ts";
import { request, webhooksTo } from "../support/webhooks.ts";

async function setting() {
  const outside = await startOutside();
  onTestFinished(() => outside.close());
  const place = (env: object = {}) => ({
    cwd: outside.folder,
    env: { ...outside.env.base, DATA_DIR: undefined, ...env },
  });
  return { ...outside, place };
}

/** Keeps the test away from the checkout's own .env. */
function packageCopy(folder: string) {
  for (const name of ["package.json", "dist"]) symlinkSync(resolve(name), join(folder, name));
  return folder;
}

async function start(place: Launch) {
  const bot = launch([], place);
  onTestFinished(async () => void (await bot.kill()));
  return { ...bot, url: await bot.listening };
}

test("with no settings it makes its data folder, says what to do next, shows a simulated event and calls nobody", async () => {
  const { place, folder, discord, slack, polymart, patchkit } = await setting();
  const bot = await start(place());
  expect(existsSync(join(folder, "data/secret.key"))).toBe(true);
  await expect.poll(() => bot.output.stdout).toContain("Next steps");
  expect(bot.output.stdout).toContain(`${bot.url}/webhooks/polymart/home`);
  expect(bot.output.stdout).toContain(`${bot.url}/webhooks/patchkit/home`);
  for (const event of ["refund", "version_published"])
    expect((await shopbell(["simulate", event], place())).code).toBe(0);
  await expect.poll(() => bot.output.stdout).toMatch(/\[Test\] Refund.*\[Test\] Sample Game/s);
  expect(await bot.kill("SIGTERM")).toBe(0);
  expect([discord, slack, polymart, patchkit].flatMap(({ requests }) => requests)).toEqual([]);
});

test("SIGTERM to npm start reaches the bot, which leaves nothing running", async () => {
  const { place, folder } = await setting();
  // Without its scripts, since a rebuild would pull dist/ from under the other tests.
  const bot = launch(["start", "--ignore-scripts"], {
    ...place({ DATA_DIR: join(folder, "data"), npm_config_update_notifier: "false" }),
    cwd: packageCopy(folder),
    binary: "npm",
  });
  onTestFinished(async () => void bot.child.kill());
  await bot.listening;
  expect(await bot.kill("SIGTERM")).toBe(0);
  expect(bot.output.stderr).toContain("Stopping");
});

test("a vendor's signed example posted to the running process reaches Discord and Slack", async () => {
  const { place, env, publicChannel, slackChannel, discord } = await setting();
  const settings = place({ ...env.discord, ...env.slack, POLYMART_WEBHOOK_SECRETS: VENDOR_SECRET });
  const bot = await start(settings);
  const { body, signature } = vendorExamples["product.update"];
  await request(`${bot.url}/webhooks/polymart/home`, {
    method: "POST",
    body,
    headers: { "x-polymart-signature": signature },
  });
  for (const channel of [publicChannel, slackChannel])
    await expect.poll(() => channel.messages[0]?.text).toContain("CustomItems 3.0");
  await expect.poll(() => bot.output.stdout).toContain(`client_id=${discord.applicationId}`);

  await shopbell(["simulate", "product.update"], settings);
  await expect.poll(() => slackChannel.messages).toHaveLength(2);
  expect(publicChannel.messages).toHaveLength(1);
  expect(await shopbell(["doctor"], settings)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("can post in #releases"),
  });
  publicChannel.deny("Send Messages");
  expect(await shopbell(["doctor"], settings)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Fix: Allow it"),
  });
});

test("a .env saved by Notepad reads like a clean one, and a stray line is named without being quoted", async () => {
  const { place, folder } = await setting();
  const text = '\uFEFFPOLYMART_WEBHOOK_SECRETS = "from-the-file" \r\npasted-secret-alone\r\nPORT=not-used\r\n';
  await writeFile(join(folder, ".env"), Buffer.from(text, "utf16le"));
  const bot = await start(place());
  expect((await webhooksTo(() => bot.url, { secret: "from-the-file" }).polymart("ping")).status).toBe(200);
  expect(bot.output.stderr).toContain("Line 2 of .env");
  expect(bot.output.stderr).not.toContain("pasted-secret");
});

test("mistakes on the command line or in the settings end with the fix and no stack", async () => {
  const { place, polymart } = await setting();
  const cases: [string[], object, string][] = [
    [[], { PORT: "abc" }, "PORT must be a number"],
    [[], { PORT: new URL(polymart.url).port }, "Another program uses that port"],
    [["frobnicate"], {}, "shopbell simulate <event>"],
    [["simulate", "party"], {}, WEBHOOK_KINDS.join(", ")],
    [["trace", "missing.jar"], {}, "no such file"],
    [["trace", "a.jar"], { DATA_DIR: "elsewhere" }, "no Shopbell data"],
  ];
  for (const [args, env, message] of cases) {
    const { code, stderr } = await shopbell(args, place(env));
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  }
});
