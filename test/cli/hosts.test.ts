import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { VARIABLES } from "../../src/app/read-config.ts";
import { READY } from "../../src/cli/serve.ts";
import { open } from "../storage/fixtures.ts";
import { LACKS } from "../support/lacks.ts";
import { startOutside } from "../support/outside.ts";
import { BINARY, launch, shopbell } from "../support/process.ts";
import { testUnless } from "../support/skips.ts";
import { polymartBody, signed, webhooksTo } from "../support/webhooks.ts";

/** Linux's `script` runs a command in a real pseudo-terminal. */
const hasTerminal = process.platform === "linux" && spawnSync("script", ["--version"]).status === 0;
const PANEL = { P_SERVER_UUID: "a-server", HOST: "" };

async function host() {
  const outside = await startOutside();
  onTestFinished(() => outside.close());
  async function start(binary: string | undefined, args: string[], env: object = {}) {
    const bot = launch(args, {
      binary,
      cwd: outside.folder,
      env: { ...outside.env.base, ...outside.env.webhooks, ...env },
    });
    onTestFinished(async () => void (await bot.kill("SIGTERM")));
    const url = await bot.listening;
    const shows = (text: string) => expect.poll(() => bot.output.stdout).toContain(text);
    return { ...bot, url, shows, send: webhooksTo(() => url), type: (text: string) => bot.child.stdin.write(text) };
  }
  const inTerminal = (env: object = {}, command = "exec $BOT") =>
    start("script", ["-qec", command, "/dev/null"], { SHELL: "/bin/sh", BOT: `node ${BINARY}`, ...env });
  return { ...outside, start, inTerminal };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

test.each([process.execPath, resolve("node_modules/.bin/tsx")].map((path) => [path.split("/").at(-1), path]))(
  "index.js under %s takes the panel's port, and finishes a request through two SIGINTs",
  // tsx kills a child that takes more than a moment to notice a signal, as one does on a busy machine.
  { retry: 2 },
  async (_, runner) => {
    const { folder, start } = await host();
    // The package's files, with no sources to rebuild from under the other tests.
    mkdirSync(join(folder, "scripts"));
    for (const name of ["package.json", "index.js", "scripts/ready.mjs"]) cpSync(name, join(folder, name));
    symlinkSync(resolve("dist"), join(folder, "dist"));
    const port = await freePort();
    const bot = await start(runner, ["index.js"], { ...PANEL, PORT: undefined, SERVER_PORT: String(port) });
    await bot.shows(`\n${READY}\n`);

    const { body, headers } = signed(polymartBody("purchase"));
    const lines = Object.entries({ ...headers, host: "bot", expect: "100-continue", "content-length": body.length });
    const socket = connect(port, "127.0.0.1");
    socket.write(
      `POST /webhooks/polymart/home HTTP/1.1\r\n${lines.map((line) => `${line.join(": ")}\r\n`).join("")}\r\n`,
    );
    await once(socket, "data");
    bot.child.kill("SIGINT");
    await expect.poll(() => bot.output.stderr).toContain("Stopping");
    bot.child.kill("SIGINT");
    socket.write(body);
    expect(String(await once(socket, "data"))).toContain("200 OK");
    expect(await bot.exited).toBe(0);
  },
);

test("a native part from another system is rebuilt, and is never blamed on the data", async () => {
  const { folder, env } = await host();
  const [sqlite, tools] = ["node_modules/better-sqlite3", join(folder, "tools")];
  for (const name of [
    "package.json",
    "index.js",
    "scripts/ready.mjs",
    "dist",
    "assets",
    `${sqlite}/package.json`,
    `${sqlite}/lib`,
  ])
    cpSync(name, join(folder, name), { recursive: true });
  for (const name of readdirSync("node_modules").filter((each) => !/^(\.|better-sqlite3$)/.test(each)))
    symlinkSync(resolve("node_modules", name), join(folder, "node_modules", name));
  const native = `${sqlite}/build/Release/better_sqlite3.node`;
  for (const path of [tools, join(folder, native, "..")]) mkdirSync(path, { recursive: true });
  writeFileSync(join(folder, native), "MZ, as on Windows".padEnd(4096));
  // Compiling takes minutes, so this npm fails, or brings the part that is built already.
  const startWith = (npm: string) => {
    writeFileSync(join(tools, "npm"), `#!/bin/sh\n${npm}\n`, { mode: 0o755 });
    const PATH = `${tools}:${process.env.PATH}`;
    return launch(["index.js"], { binary: process.execPath, cwd: folder, env: { ...env.base, PATH } });
  };

  const stuck = startWith("exit 1");
  expect(await stuck.exited).toBe(1);
  expect(stuck.output.stderr).toContain("copied from another computer");
  expect(stuck.output.stderr).not.toContain("backup");
  const mended = startWith(`[ "$*" = "rebuild better-sqlite3" ] && cp "${resolve(native)}" ${native}`);
  await mended.listening;
  expect(await mended.kill("SIGTERM")).toBe(0);
});

test("npm run zip fetches the packages that were left out since the last start", async () => {
  const { folder } = await host();
  for (const name of ["src", "bin", "commands", "assets/editor", "node_modules", "dist", "scripts", "tools"])
    mkdirSync(join(folder, name), { recursive: true });
  for (const name of ["package-lock.json", "tsconfig.json", "scripts/ready.mjs", "scripts/build.mjs"])
    cpSync(name, join(folder, name));
  // This npm installs nothing, so the folder stays as `npm install --omit=dev` leaves it.
  writeFileSync(join(folder, "tools/npm"), '#!/bin/sh\necho "npm $*"\n', { mode: 0o755 });
  const PATH = `${join(folder, "tools")}:${process.env.PATH}`;
  const before = async (script: string) => {
    const env = { PATH, npm_lifecycle_event: `pre${script}` };
    return (await shopbell(["scripts/ready.mjs"], { binary: process.execPath, cwd: folder, env })).stderr;
  };
  await before("start");
  expect(await before("start")).toBe("");
  expect(await before("zip")).toContain("npm ci --include=dev");
});

test("data and backups sealed with a SECRET_KEY that used to be cut at its # still open", async () => {
  const { folder, env } = await host();
  const run = async (args: string[], more: object = {}) =>
    (await shopbell(args, { cwd: folder, env: { ...env.base, ...more } })).stderr;
  await (await open({ ...env.base, SECRET_KEY: "the-part-before-it" })).close();
  writeFileSync(join(folder, ".env"), "SECRET_KEY=the-part-before-it#and-after");
  expect(await run(["backup", "all"])).toBe("");
  expect(await run(["restore", "all"], { DATA_DIR: "elsewhere" })).toBe("");
});

test("the egg starts a file of the package, waits for the ready line, and sets only what Shopbell or its script reads", () => {
  const egg = JSON.parse(readFileSync("deploy/egg-shopbell.json", "utf8"));
  expect(JSON.parse(readFileSync("package.json", "utf8")).files).toContain(egg.startup.replace("node ", ""));
  expect(JSON.parse(egg.config.startup)).toEqual({ done: READY });
  for (const { env_variable: name } of egg.variables)
    expect(VARIABLES.includes(name) || egg.scripts.installation.script.includes(name), name).toBe(true);
});

test("wrong tokens are named before the next steps", async () => {
  const { start, env } = await host();
  const bot = await start(undefined, [], { ...env.slack, DISCORD_TOKEN: "wrong", SLACK_BOT_TOKEN: "xoxb-wrong" });
  await bot.shows("Next steps");
  const [before] = bot.output.stdout.split("Next steps");
  expect(before).toContain("Discord does not accept the bot token");
  expect(before).toContain("SLACK_BOT_TOKEN");
});

testUnless(!hasTerminal && LACKS.terminal)(
  "a token typed at a terminal is tested, saved and used, while intake runs",
  async () => {
    const { inTerminal, env, discord, polymart, server, folder, publicChannel } = await host();
    const bot = await inTerminal({ ...env.discord, ...env.apiKey, DISCORD_TOKEN: undefined });
    await bot.shows("Paste the bot token");
    expect((await bot.send.polymart("purchase")).status).toBe(200);
    await bot.shows("New purchase");
    bot.type(`${discord.applicationId}\rwrong.token\r`);
    await bot.shows("application's ID");
    await bot.shows("does not accept the bot token. Nothing was saved");
    expect(() => readFileSync(join(folder, ".env"))).toThrow("ENOENT");

    bot.type(` "Bot ${discord.token}"\u200B\r`);
    await bot.shows(`client_id=${discord.applicationId}`);
    expect(readFileSync(join(folder, ".env"), "utf8")).toBe(`DISCORD_TOKEN=${discord.token}\n`);
    await discord.connected();
    await bot.send.polymart("update");
    await expect.poll(() => publicChannel.messages).toHaveLength(1);

    const [seller, buyer, role] = [server.addMember({ staff: true }), server.addMember(), server.addRole()];
    polymart.addProduct({ id: "1", title: "Vaults" });
    polymart.addLicense("1", "A-LICENSE");
    await buyer.command("verify", { key: "A-LICENSE" });
    await seller.command("role add", { product: "1", role: role.id });
    await expect.poll(() => buyer.roleIds).toEqual([role.id]);
    expect((await seller.command("doctor")).text).not.toContain("without DISCORD_TOKEN");

    bot.type("\x03");
    expect(await bot.exited).toBe(0);
    expect(bot.output.stdout).not.toMatch(new RegExp(`wrong.token|${discord.token}`));
  },
);

testUnless(!hasTerminal && LACKS.terminal)("Ctrl+C at the question stops the bot in good order", async () => {
  const bot = await (await host()).inTerminal();
  await bot.shows("Paste the bot token");
  bot.type("\x03");
  expect([await bot.exited, bot.output.stdout]).toEqual([0, expect.stringContaining("Stopping")]);
});

testUnless(!hasTerminal && LACKS.terminal).each([
  ["on a game panel", PANEL, undefined],
  ["in the background", {}, "set -m; $BOT & trap 'kill $!; wait' INT; wait"],
])("nothing is asked %s, though a terminal is attached", async (_, env, command) => {
  const bot = await (await host()).inTerminal(env, command);
  await bot.shows("Announcements appear below");
  await bot.send.polymart("purchase");
  await bot.shows("New purchase");
  bot.type("\x03");
  await bot.exited;
  expect(bot.output.stdout).not.toContain("Paste the bot token");
});

test("a built copy without its packages says to install them, and does not blame the data", async () => {
  const { folder, env } = await host();
  for (const path of ["dist", "assets", "package.json"]) cpSync(path, join(folder, path), { recursive: true });
  const { code, stderr } = await shopbell(["dist/bin/shopbell.js"], {
    binary: process.execPath,
    cwd: folder,
    env: env.base,
  });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/better-sqlite3 is not installed.*npm install/)]);
});
