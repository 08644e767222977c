import { describe, expect, onTestFinished, test } from "vitest";
import { HOUR } from "../../src/base/clock.ts";
import { advancePurchase } from "../../src/customers/purchases.ts";
import { writeState } from "../../src/shops/state.ts";
import { inShop } from "../../src/shops/transaction.ts";
import { open } from "../storage/fixtures.ts";
import { createCluster, noPostgresPrograms } from "../support/cluster.ts";
import { databaseEnv, noPostgres } from "../support/databases.ts";
import { builds, buildsIn, type Running, type Site, startSite } from "../support/site.ts";
import { skipAllIf } from "../support/skips.ts";
import { polymartBody, request, seconds, signed, webhooksTo } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

const TAKEOVER = { timeout: 30_000 };
const SLOW = { timeout: 120_000 };

const termsOf = (bot: Running) => bot.output.stderr.split("now holds the Discord gateway").length - 1;
const channelsOf = (site: Site) => [site.publicChannel, site.staffChannel, site.slackChannel];

async function startPair(site: Site) {
  const [one, other] = await Promise.all([site.start(), site.start()]);
  await site.discord.connected();
  await expect.poll(() => termsOf(one) + termsOf(other)).toBe(1);
  return termsOf(one) ? { leader: one, follower: other } : { leader: other, follower: one };
}

async function sendToEach(bots: Running[], body: string) {
  const answers = await Promise.all(bots.map(({ url }) => request(`${url}/webhooks/polymart/home`, signed(body))));
  expect(answers.map(({ status }) => status)).toEqual(bots.map(() => 200));
}

describe("two processes on one PostgreSQL", () => {
  skipAllIf(noPostgres);

  test("start together, both get every event, and one takes over all when the other is killed", SLOW, async () => {
    const site = await startSite(["webhooks", "discord", "slack"], await databaseEnv("postgres"));
    let mostSockets = 0;
    const watch = setInterval(() => {
      mostSockets = Math.max(mostSockets, site.discord.gatewaySockets());
    }, 10);
    onTestFinished(() => clearInterval(watch));
    const { leader, follower } = await startPair(site);
    const { roleId, member } = await site.sellWithRole();
    await sendToEach([leader, follower], polymartBody("purchase", { user: 7, time: seconds(-10) }));
    await expect.poll(() => member.roleIds).toEqual([roleId]);

    const bodies = builds(40).map((version) => polymartBody("update", { version }));
    for (const body of bodies.slice(0, 20)) await sendToEach([leader, follower], body);
    await expect.poll(() => channelsOf(site).map(buildsIn)).toEqual(channelsOf(site).map(() => builds(20)));

    // The leader dies with posts made but unanswered, and a role still to be taken.
    site.discord.fault = ({ method }) => (method === "POST" ? "hang-after" : method === "DELETE" ? "hang" : undefined);
    site.slack.fault = (method) => (method === "chat.postMessage" ? "hang-after" : undefined);
    await sendToEach([leader], bodies[20] ?? "");
    await sendToEach([leader], polymartBody("refund", { user: 7 }));
    await expect.poll(() => channelsOf(site).map(buildsIn)).toEqual(channelsOf(site).map(() => builds(21)));
    await leader.kill();
    site.discord.fault = undefined;
    site.slack.fault = undefined;

    const state = () => [member.roleIds, site.discord.identifies.length, ...channelsOf(site).map(buildsIn)];
    for (const body of bodies.slice(20)) await sendToEach([follower], body);
    await expect.poll(state, TAKEOVER).toEqual([[], 2, builds(40), builds(40), builds(40)]);
    await site.discord.connected();
    expect((await site.seller.command("role list")).text).toContain(roleId);
    expect(mostSockets).toBe(1);
  });

  test("a secret that is saved through one is accepted by the other", async () => {
    const site = await startSite(["discord"], await databaseEnv("postgres"));
    const { follower } = await startPair(site);
    const send = webhooksTo(() => follower.url, { secret: "a-new-secret" });
    expect((await send.polymart("purchase")).status).toBe(401);
    const form = await site.seller.press(await site.seller.command("setup polymart"), "Enter key and secrets");
    await site.seller.submit(form, { polymartWebhookSecrets: "a-new-secret" });
    await expect.poll(async () => (await send.polymart("purchase")).status).toBe(200);
  });

  test("work that a dead one left behind is taken up even by a lane that is resting", async () => {
    const world = await startWorld({ database: "postgres" });
    // The periodic re-check would put the role right as well.
    await writeState(world.services.db, "home", "recheck-due", Date.now() + HOUR);
    await world.sell("1");
    const [member, troubled] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
    await world.idle();
    const job = { shop_id: "home", member_id: troubled.id, ticket: "", attempts: 9, due_at: Date.now() + HOUR };
    await world.services.db.insertInto("role_jobs").values(job).execute();
    world.services.signals.emit("roles", "home");

    // Services without lanes commit a change and do nothing about it, like a process that dies just then.
    const dying = await open(world.env);
    await inShop(dying, world.home, (tx) => advancePurchase(tx, "polymart:7", "polymart:1", "refunded_at", Date.now()));
    await expect.poll(() => member.roleIds).toEqual([]);
  });

  test("a frozen one loses its locks, and on thawing posts nothing twice and leaves the gateway", SLOW, async () => {
    const site = await startSite(["webhooks", "discord", "slack", "apiKey"], await databaseEnv("postgres"));
    const frozen = await site.start();
    await site.discord.connected();
    // It freezes while it looks up the buyer's name, having picked the message but not yet sent it.
    site.polymart.fault = "hang";
    await frozen.send.polymart("purchase", { title: "build1" });
    await expect.poll(() => site.polymart.requests.map(({ action }) => action)).toContain("getAccountInfo");
    frozen.child.kill("SIGSTOP");
    site.polymart.fault = undefined;

    const other = await site.start();
    const state = () => [site.discord.identifies.length, buildsIn(site.staffChannel), buildsIn(site.slackChannel)];
    await expect.poll(state, TAKEOVER).toEqual([2, ["build1"], ["build1"]]);

    frozen.child.kill("SIGCONT");
    await expect.poll(() => site.discord.gatewaySockets()).toBe(1);
    await expect.poll(async () => (await frozen.send.polymart("update", { version: "build2" })).status).toBe(200);
    await expect.poll(() => buildsIn(site.slackChannel)).toContain("build2");
    expect(await frozen.kill("SIGTERM")).toBe(0);
    await expect.poll(state).toEqual([2, builds(2), builds(2)]);
    expect([termsOf(frozen), termsOf(other)]).toEqual([1, 1]);
  });
});

describe("when PostgreSQL is down", () => {
  skipAllIf(noPostgresPrograms);

  test("the bots wait for it at the start, answer 503 while it restarts, and recover by themselves", SLOW, async () => {
    const cluster = await createCluster();
    const site = await startSite(["webhooks", "discord", "slack"], cluster.env);
    const [impatient, ...waiting] = [site.spawn(), site.spawn(), site.spawn()];
    for (const { output } of [impatient, ...waiting])
      await expect.poll(() => output.stderr).toContain("Waiting up to 30 seconds for PostgreSQL");
    expect(await impatient.kill("SIGINT")).toBe(1);
    expect(impatient.output.stderr).toContain("Cannot use the database at DATABASE_URL");
    await cluster.start();
    const bots = await Promise.all(waiting.map(site.attach));
    await site.discord.connected();

    for (const [round, mode] of (["fast", "immediate"] as const).entries()) {
      const bodies = builds(4).map((version) => polymartBody("update", { version }));
      const [before = "", during = ""] = bodies.slice(round * 2);
      await sendToEach(bots, before);
      await cluster.stop(mode);
      for (const bot of bots) {
        expect((await request(`${bot.url}/webhooks/polymart/home`, signed(during))).status).toBe(503);
        expect(await bot.ready()).toBe(503);
      }
      await expect.poll(() => site.discord.gatewaySockets()).toBe(0);

      await cluster.start();
      for (const bot of bots) await expect.poll(() => bot.ready()).toBe(200);
      await sendToEach(bots, during);
      for (const channel of channelsOf(site)) await expect.poll(() => buildsIn(channel)).toEqual(builds(round * 2 + 2));
      await site.discord.connected();
      expect((await site.seller.command("product list")).text).toContain("Plugin 1");
      expect([site.discord.gatewaySockets(), site.discord.identifies.length]).toEqual([1, round + 2]);
    }

    await cluster.stop("immediate");
    expect(await Promise.all(bots.map((bot) => bot.kill("SIGTERM")))).toEqual([0, 0]);
  });
});
