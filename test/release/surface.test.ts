import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import type { Answer } from "../support/discord/index.ts";
import { launch, shopbell } from "../support/process.ts";
import { request, seconds, signed } from "../support/webhooks.ts";
import { startWorld, textsOf } from "../support/world.ts";
import { KEYS, SECRETS } from "./scene.ts";
import { openRelease, readFixture } from "./stored.ts";

interface Surface {
  environment: string[];
  routes: string[];
  commands: Record<string, Record<string, { type: number; required?: boolean; choices?: string[] }>>;
  buttons: Record<"anyone" | "staff", string[]>;
  forms: Record<string, string[]>;
  cli: string[];
  traceKeys: Record<"report" | "buyer" | "evidence", string[]>;
  templateVariables: Record<string, string[]>;
  templateFilters: string[];
  templateTags: string[];
  metrics: Record<string, { type: string; labels: Record<string, string> }>;
}

// Later releases may add to every list.
const surface: Surface = readFixture("surface.json");

const METRICS = { env: { METRICS_TOKEN: "metrics-token" }, headers: { authorization: "Bearer metrics-token" } };

const fill = (text: string, values: Record<string, string>) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);

test("every environment name still has its effect", async () => {
  const world = await startWorld({
    using: ["webhooks", "discord", "slack", "apiKey"],
    env: { ...METRICS.env, POLYMART_PLACEHOLDER_SECRETS: SECRETS.placeholder },
  });
  const { polymart, patchkit, slack, seller } = world;
  const wrong = ["PORT", "HOST", "PUBLIC_URL", "DATABASE_URL", "SECRET_KEY", "LOG_LEVEL"];
  const env = { ...world.env, ...Object.fromEntries(wrong.map((name) => [name, "? ?"])) };
  const refusal = shopbell(["backup", "unwritten.backup"], { env, cwd: world.folder });

  await world.sell();
  await world.buyer("7", "1");
  await seller.submitId("product:app", { name: "game", secret: SECRETS.app, key: KEYS.player });
  const download = signed(JSON.stringify({ user: 7, product: 1, nonce: 5, time: seconds() }), SECRETS.placeholder);
  const accepted = async (sent: Promise<{ status: number }>) => (await sent).status === 200;
  const works: Record<string, boolean> = {
    POLYMART_WEBHOOK_SECRETS: await accepted(world.send.polymart("update", { version: "8.0" })),
    PATCHKIT_WEBHOOK_TOKEN: await accepted(world.send.patchkit({})),
    POLYMART_PLACEHOLDER_SECRETS: await accepted(request(`${world.url}/placeholders/polymart/home`, download)),
    METRICS_TOKEN: await accepted(request(`${world.url}/metrics`, { headers: METRICS.headers })),
  };
  await world.idle();
  const announced = (channel: Parameters<typeof textsOf>[0]) => textsOf(channel).join().includes("8.0");
  await expect.poll(slack.socketCount, { message: "SLACK_APP_TOKEN" }).toBeGreaterThan(0);
  const { stderr } = await refusal;
  Object.assign(works, Object.fromEntries(wrong.map((name) => [name, new RegExp(`\\b${name}\\b`).test(stderr)])), {
    DATA_DIR: existsSync(join(world.folder, "data")),
    DISCORD_TOKEN: world.discord.identifies.length > 0,
    DISCORD_API_URL: world.discord.requests.length > 0,
    DISCORD_GUILD_ID: (await seller.command("product list")).text.includes("Plugin 1"),
    DISCORD_PUBLIC_CHANNEL_ID: announced(world.publicChannel),
    DISCORD_STAFF_CHANNEL_ID: announced(world.staffChannel),
    SLACK_API_URL: slack.requests.length > 0,
    SLACK_BOT_TOKEN: world.slackChannel.messages.length > 0,
    SLACK_CHANNEL_ID: announced(world.slackChannel),
    SLACK_APP_TOKEN: slack.socketCount() > 0,
    POLYMART_API_URL: polymart.requests.length > 0,
    POLYMART_API_KEY: polymart.requests.some(({ params }) => params.api_key === polymart.apiKey),
    PATCHKIT_KEYS_URL: patchkit.requests.length > 0,
  });
  await world.restart({ SLACK_APP_TOKEN: undefined, SLACK_SIGNING_SECRET: slack.signingSecret });
  slack.eventsUrl = `${world.url}/slack/events`;
  works.SLACK_SIGNING_SECRET = (await slack.addUser({ admin: true }).command("product list")).text.includes("Plugin 1");
  expect(surface.environment.filter((name) => !works[name])).toEqual([]);
});

test("every route still answers its method", async () => {
  const { world, facts, people } = await openRelease({ env: METRICS.env });
  const { text } = await request(`${world.url}/trace`, { headers: { cookie: facts.cookie } });
  const csrf = /name="csrf" value="([^"]+)"/.exec(text)?.[1] ?? "";
  async function statusOf(route: string) {
    const [method, path] = fill(route, { member: people.linked.id }).split(" ");
    // Without the form token, a sign-out is refused and the sign-in lasts for the next route.
    const fields = { csrf: path.startsWith("/sign-out") ? "" : csrf, user: "7", product: "polymart:1" };
    const body = method === "GET" ? undefined : new URLSearchParams(fields);
    const headers = { ...METRICS.headers, cookie: facts.cookie };
    return (await request(world.url + path, { method, headers, body, redirect: "manual" })).status;
  }
  for (const route of ["GET /no-such-page", "POST /no-such-form"]) expect(await statusOf(route)).toBe(404);
  for (const route of surface.routes) {
    const status = await statusOf(route);
    const isPage = route.startsWith("GET") && !/webhooks|sign-in/.test(route);
    expect.soft(isPage ? [200, 301, 302, 303, 307, 308] : [200, 303, 400, 401, 403, 415, 422], route).toContain(status);
  }
});

test("every command is registered with its options, and asks for no more than it did", async () => {
  const { discord } = await startWorld();
  for (const [words, released] of Object.entries(surface.commands)) {
    const [name, action] = words.split(" ");
    const command = discord.commands.find((each) => each.name === name);
    const found = action ? command?.options?.find((each) => each.name === action) : command;
    expect.soft(found, `/${words}`).toBeDefined();
    const options = found?.options ?? [];
    const demanded = options.filter((each) => each.type === 1 || (each.required && !released[each.name]?.required));
    expect.soft(demanded, `/${words}`).toEqual([]);
    for (const [key, { type, choices }] of Object.entries(released)) {
      const option = options.find((each) => each.name === key);
      expect.soft(option?.type, `/${words} ${key}`).toBe(type);
      const offered = option?.choices?.map(({ value }) => value);
      if (offered) expect.soft(offered, `/${words} ${key}`).toEqual(expect.arrayContaining(choices ?? ["any text"]));
    }
  }
});

test("every button and form ID is still understood", async () => {
  const { world, facts, staff, people, channels } = await openRelease();
  const admin = world.slack.addUser({ admin: true });
  await admin.press({ ...world.slackChannel.messages[0], buttons: [facts.slackButton] }, facts.slackButton.label);
  await expect.poll(() => textsOf(channels.sales)).toContainEqual(expect.stringContaining("Sold 1."));

  // Whatever their wording, these are the answers to an unknown ID and to somebody who may not press.
  const refusals = [(await staff.pressId("no:such")).text, (await people.player.pressId("doctor:replay")).text];
  const understood = (answer: Answer) => Boolean(answer.modal) || !refusals.includes(answer.text);
  for (const [who, ids] of Object.entries(surface.buttons)) {
    for (const id of ids) {
      const answer = await (who === "staff" ? staff : people.player).pressId(fill(id, { member: people.linked.id }));
      expect.soft(understood(answer), id).toBe(true);
    }
  }
  for (const [id, fields] of Object.entries(surface.forms)) {
    const answer = await staff.submitId(id, Object.fromEntries(fields.map((name) => [name, ""])));
    expect.soft(understood(answer), id).toBe(true);
  }
  expect(world.logs.filter((line) => JSON.parse(line).level >= 50)).toEqual([]);
});

test("every command line still runs", async () => {
  const { world, facts, cli, now } = await openRelease();
  writeFileSync(join(world.folder, "leak.txt"), facts.leak);
  writeFileSync(join(world.folder, "plugin.yml"), "user: %%__USER__%%\n");
  // These commands sign with the real time.
  world.pass(Date.now() - now());
  const values = { ...facts, url: world.url, secret: SECRETS.placeholder };
  async function run(line: string) {
    const { code, stdout, stderr } = await cli(...line.split(" ").map((word) => fill(word, values)));
    // The doctor finds the stored failed message, and says so with its exit code.
    expect.soft(stdout !== "" && (code === 0 || line.startsWith("doctor")), `${line}\n${stderr}`).toBe(true);
  }
  const alone = surface.cli.filter((line) => /^(restore|--demo)/.test(line));
  const beside = surface.cli.filter((line) => !alone.includes(line));
  const runner = async () => {
    for (let line = beside.shift(); line; line = beside.shift()) await run(line);
  };
  await Promise.all([runner(), runner()]);
  await world.stop();

  const demo = launch(["--demo"], { env: world.env, cwd: world.folder });
  onTestFinished(async () => void (await demo.kill("SIGTERM")));
  for (const line of alone) if (line !== "--demo") await run(line);
  expect((await request(`${await demo.listening}/healthz`)).status).toBe(200);
});

test("trace --json still has every key", async () => {
  const { world, facts, cli } = await openRelease();
  const leaks = [facts.leak, `mark: ${facts.unlinkedMark}\nlicense: ${KEYS.unrecorded}`];
  const reports = await Promise.all(
    leaks.map(async (leak, index) => {
      writeFileSync(join(world.folder, `${index}.txt`), leak);
      return JSON.parse((await cli("trace", `${index}.txt`, "--json")).stdout);
    }),
  );
  const found = {
    report: reports,
    buyer: reports.map(({ buyer }) => buyer),
    evidence: reports.flatMap(({ evidence }) => evidence),
  };
  for (const part of ["report", "buyer", "evidence"] as const)
    expect(found[part].flatMap(Object.keys), part).toEqual(expect.arrayContaining(surface.traceKeys[part]));
});

test("a template may still use every variable, filter and tag", async () => {
  const { seller } = await startWorld();
  async function isSaved(event: string, template: string) {
    await seller.submitId(`announce:save:${event}`, { template });
    return (await seller.command("announce template", { event })).modal?.fields.some(({ value }) => value === template);
  }
  // A filter is looked up even where it does not run, which spares each its arguments.
  const filtered = (names: string[]) => `Hi{% if false %}{{ store | ${names.join(" | ")} }}{% endif %}`;
  expect(await isSaved("ping", "Hi {{ no_such_variable }}")).toBe(false);
  expect(await isSaved("ping", filtered(["no_such_filter"]))).toBe(false);
  expect(await isSaved("ping", filtered(surface.templateFilters))).toBe(true);
  expect(await isSaved("ping", `Hi\n${surface.templateTags.join("\n")}`)).toBe(true);
  for (const [event, names] of Object.entries(surface.templateVariables))
    expect.soft(await isSaved(event, `Hi ${names.map((name) => `{{ ${name} }}`).join(" ")}`), event).toBe(true);
});

test("every metric is still there, with its type and labels", async () => {
  const world = await startWorld({ env: METRICS.env });
  await world.send.polymart("update");
  await world.idle();
  world.polymart.fault = "html";
  await world.seller.command("product add", { store: "polymart", id: "2" });
  const lines = (await request(`${world.url}/metrics`, { headers: METRICS.headers })).text.split("\n");
  for (const [name, { type, labels }] of Object.entries(surface.metrics)) {
    expect.soft(lines).toContain(`# TYPE ${name} ${type}`);
    const pairs = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
    const samples = lines.filter(
      (line) => line.split(/[{ ]/)[0] === name && pairs.every((pair) => line.includes(pair)),
    );
    expect.soft(samples, `${name} ${pairs}`).not.toEqual([]);
  }
});
