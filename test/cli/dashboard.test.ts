import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { LACKS } from "../support/lacks.ts";
import { startOutside } from "../support/outside.ts";
import { BINARY, launch, shopbell } from "../support/process.ts";
import { testUnless } from "../support/skips.ts";
import { visitorOf } from "../web/dashboard/visitor.ts";

const LINK = /http:\S+token=\w{64}/;
const hasScript = spawnSync("script", ["--version"]).status === 0;

async function setting() {
  const outside = await startOutside();
  onTestFinished(outside.close);
  return { env: outside.env.base, cwd: outside.folder };
}

test("the bot's log holds no link, and the command prints one and can sign everyone out", async () => {
  const options = await setting();
  expect((await shopbell(["dashboard"], options)).stderr).toContain("There is no Shopbell data");
  const bot = launch([], options);
  onTestFinished(async () => void (await bot.kill()));
  const visitor = visitorOf({ url: await bot.listening });
  await expect.poll(() => bot.output.stdout).toContain("npm start -- dashboard");

  const { stdout } = await shopbell(["dashboard"], options);
  const overview = await visitor.enter(LINK.exec(stdout)?.[0] ?? "");
  expect(overview.textOf("h1")).toEqual(["Overview"]);
  const styles = await visitor.get(overview.all("link")[1].attribs.href);
  expect([styles.status, styles.headers.get("content-type")]).toEqual([200, "text/css; charset=utf-8"]);

  expect((await shopbell(["dashboard", "--sign-out"], options)).stdout).toContain("Ended 1 sign-in");
  expect((await visitor.get("/")).status).toBe(401);
  expect(await shopbell(["dashboard", "--shop", "nobody"], options)).toMatchObject({ code: 1, stdout: "" });
  expect(JSON.stringify(bot.output)).not.toContain("token=");
});

testUnless(!hasScript && LACKS.terminal)("in a terminal, the bot prints a link as it starts", async () => {
  const { env, cwd } = await setting();
  const command = 'exec "$NODE" "$BINARY"';
  const terminal = spawn("script", ["-qec", command, "/dev/null"], {
    cwd,
    env: { PATH: process.env.PATH, NODE: process.execPath, BINARY, ...env },
  });
  const closed = once(terminal, "close");
  onTestFinished(async () => {
    terminal.stdin.write("\x03");
    await closed;
  });
  let shown = "";
  terminal.stdout.setEncoding("utf8").on("data", (text) => {
    shown += text;
  });
  await expect.poll(() => shown).toMatch(LINK);
  expect((await fetch(LINK.exec(shown)?.[0] ?? "")).status).toBe(200);
});
