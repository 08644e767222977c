import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PATCHKIT_PAYLOAD } from "../../src/marketplaces/patchkit/payload.ts";
import { VENDOR_SECRET, vendorExamples } from "../support/polymart.ts";
import { PATCHKIT_TOKEN, polymartBody, request, seconds, signed } from "../support/webhooks.ts";
import { startWorld, textsOf } from "../support/world.ts";

const bearer = { authorization: `Bearer ${PATCHKIT_TOKEN}` };

test("the six signed vendor examples reach Discord, Slack and the terminal, and only the release is public", async () => {
  const env = { POLYMART_WEBHOOK_SECRETS: `other, ${VENDOR_SECRET}` };
  const world = await startWorld({ using: ["discord", "slack"], env });
  for (const { body, signature } of Object.values(vendorExamples)) {
    const init = { method: "POST", body, headers: { "X-Polymart-Signature": signature } };
    expect((await request(`${world.url}/webhooks/polymart/home`, init)).status).toBe(200);
  }
  await world.idle();
  const expected = ["Test event", "connected", "CustomItems 3.0", "135180", "64543", "62478"];
  for (const texts of [textsOf(world.staffChannel), textsOf(world.slackChannel), world.lines]) {
    expect(texts).toEqual(expected.map((words) => expect.stringContaining(words)));
  }
  expect(textsOf(world.publicChannel)).toEqual([expect.stringContaining("2.19.5 → **3.0**")]);
  expect(world.polymart.requests).toEqual([]);
});

test("each kind of bad request gets its own status and reason, and nothing is stored", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  const url = `${world.url}/webhooks/polymart/home`;
  const body = polymartBody("purchase");
  const chunked = new Blob([Buffer.alloc(1024 * 1024 + 1)]).stream();
  const answers = [
    await request(url, signed(body, "wrong")),
    await request(`${world.url}/webhooks/patchkit/home`, { headers: { authorization: "Bearer wrong" } }),
    await request(`${world.url}/webhooks/polymart/nobody`, signed(body)),
    await request(url, signed("{oops")),
    await request(url, signed(" ".repeat(1024 * 1024 + 1))),
    await request(url, { method: "POST", body: chunked, duplex: "half" }),
    await request(url),
  ];
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 404, 400, 413, 413, 405]);
  expect(answers[0].text).toContain("POLYMART_WEBHOOK_SECRETS");
  expect(answers[3].text).toContain("JSON");
  await world.idle();
  expect(world.lines).toEqual([]);
  expect((await request(url, signed(body.padEnd(1024 * 1024)))).status).toBe(200);
});

test("with no secret set, nothing verifies, not even an empty one", async () => {
  const world = await startWorld({ using: [] });
  expect((await request(`${world.url}/webhooks/polymart/home`, signed(polymartBody("ping"), ""))).status).toBe(401);
  expect((await request(`${world.url}/webhooks/patchkit/home`, { headers: { authorization: "Bearer " } })).status).toBe(
    401,
  );
});

test("a flood of refused requests is limited while valid ones from the same address get through", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  const statuses = [];
  for (let sent = 0; sent < 70; sent++) {
    statuses.push((await request(`${world.url}/webhooks/polymart/home`, signed("{}", "wrong"))).status);
  }
  expect(statuses).toEqual([...Array(60).fill(401), ...Array(10).fill(429)]);
  expect((await world.send.polymart("purchase")).status).toBe(200);
});

test("a repeated nonce does nothing, also in parallel and after a restart", async () => {
  const world = await startWorld();
  const send = async () => (await world.send.polymart("purchase", { nonce: "same" })).status;
  expect(await Promise.all([send(), send(), send()])).toEqual([200, 200, 200]);
  await world.restart();
  expect(await send()).toBe(200);
  await world.idle();
  expect(world.staffChannel.messages).toHaveLength(1);
});

test("several refunds of one purchase are announced once, and a refund of a re-purchase again", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  const story = ["purchase", "refund", "refund", "purchase", "refund", "refund"];
  for (const [index, event] of story.entries()) await world.send.polymart(event, { time: seconds(index - 100) });
  await world.idle();
  expect(world.lines.map((line) => line.split(":")[0])).toEqual(["New purchase", "Refund", "New purchase", "Refund"]);
});

test("an unknown signed event is recorded and not announced", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  expect((await world.send.polymart("product.review")).status).toBe(200);
  await world.idle();
  const events = await world.services.db.selectFrom("events").selectAll().execute();
  expect(events).toMatchObject([{ kind: "unknown", payload: expect.stringContaining("product.review") }]);
  expect(world.lines).toEqual([]);
});

test("PatchKit's unescaped changelog is announced whole, with the version and size that it follows", async () => {
  const world = await startWorld();
  const publish = (id: string, size: string, changes: string) => {
    const values: Record<string, string> = {
      "event.name": "version_published",
      "app.name": "game",
      "version.id": id,
      "version.label": `1.${id}`,
      "version.humanized_content_size": size,
      "version.changes": changes,
    };
    const body = PATCHKIT_PAYLOAD.replace(/\{\{(.+?)\}\}/g, (_, name) => values[name] ?? "");
    return request(`${world.url}/webhooks/patchkit/home`, { method: "PUT", headers: bearer, body });
  };
  await publish("1", "10 MB", "First");
  await publish("2", "12 MB", 'Fixed "saves" in C:\\new\nSecond line');
  await world.idle();
  for (const words of ['Fixed "saves" in C:\\new\nSecond line', "1.1 → **1.2**", "+2"]) {
    expect(world.publicChannel.messages[1].text).toContain(words);
  }
});

test("PatchKit's retries post once, while other apps and other processing runs are new events", async () => {
  const world = await startWorld({ using: ["webhooks"] });
  const run = (started: string) => ({ "event.name": "version_processed", "version.processing_started_at": started });
  for (const fields of [{}, {}, { "app.name": "other" }, run("10:00"), run("10:00"), run("11:00")]) {
    await world.send.patchkit(fields);
  }
  const query = new URLSearchParams({ "event.name": "version_published", "app.name": "third", "version.id": "1" });
  await request(`${world.url}/webhooks/patchkit/home?${query}`, { headers: bearer });
  await world.idle();
  expect(world.lines.map((line) => line.split(" ")[0])).toEqual(["game", "other", "game", "game", "third"]);
});

test("PatchKit's Test button shows on every press, to staff only, and teaches no product", async () => {
  const world = await startWorld();
  for (const _ of [1, 2]) await world.send.patchkit({ "app.name": "Test App", "version.label": "Test Version" });
  await world.idle();
  expect(textsOf(world.staffChannel)).toEqual([expect.stringContaining("Test]"), expect.stringContaining("Test]")]);
  expect(world.publicChannel.messages).toEqual([]);
  expect(world.home.products).toEqual([]);
});

test("wrong chat tokens stop neither intake nor readiness, and the right ones deliver what waited", async () => {
  const env = { DISCORD_TOKEN: "wrong-discord-token", SLACK_BOT_TOKEN: "xoxb-wrong" };
  const world = await startWorld({ using: ["webhooks", "discord", "slack"], env });
  expect((await world.send.polymart("update")).status).toBe(200);
  expect((await request(`${world.url}/readyz`)).status).toBe(200);
  for (const variable of Object.keys(env)) await expect.poll(() => world.lines.join("\n")).toContain(variable);
  expect(world.logs.join() + world.lines.join()).not.toMatch(/wrong-discord-token|xoxb-wrong/);

  await world.restart({ DISCORD_TOKEN: world.discord.token, SLACK_BOT_TOKEN: world.slack.botToken });
  await world.idle();
  expect(world.publicChannel.messages).toHaveLength(1);
  expect(world.slackChannel.messages[0].text).toContain("Plugin 1 2.0");
});

test("a refund is acted on even when a new product cannot be saved", async () => {
  const world = await startWorld({ database: "sqlite" });
  await world.sell("1");
  const buyer = await world.buyer("7", "1");
  // A folder where the draft of the settings file goes makes every save fail, even for root.
  await mkdir(join(world.folder, "data/shops/home.json.tmp/blocked"), { recursive: true });
  await world.send.polymart("purchase", { product: "2" });
  await world.send.polymart("refund");
  await expect.poll(() => buyer.roleIds).toEqual([]);
  expect(world.logs.join()).toContain("Could not save a new product");
});
