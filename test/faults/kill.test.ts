import { describe, expect, test } from "vitest";
import { HOUR } from "../../src/base/clock.ts";
import { builds, buildsIn, type Site, startSite } from "../support/site.ts";
import { polymartBody, request, seconds, signed } from "../support/webhooks.ts";

const AN_HOUR_LATER = { NODE_OPTIONS: `--import=data:text/javascript,const{now}=Date;Date.now=()=>now()+${HOUR}` };

/** Leaves every post unanswered. With `hang-after` it is carried out first. */
function holdPosts({ discord, slack }: Site, fault: "hang" | "hang-after") {
  const held: string[] = [];
  function hold(what: string) {
    held.push(what);
    return fault;
  }
  discord.fault = ({ method, path }) => (method === "POST" && path.startsWith("/channels/") ? hold(path) : undefined);
  slack.fault = (method) => (method === "chat.postMessage" ? hold(method) : undefined);
  return held;
}

function stopFaults({ discord, slack }: Site) {
  discord.fault = undefined;
  slack.fault = undefined;
}

describe("after kill -9", () => {
  test.each([
    ["before a post is taken", "hang", false],
    ["between a post and its answer", "hang-after", false],
    ["between a post and its answer, and an hour down", "hang-after", true],
  ] as const)("%s, a text channel, a forum and Slack get each event once and in order", async (_, fault, late) => {
    const site = await startSite(["webhooks", "discord", "slack"]);
    const forum = site.server.addChannel({ type: "forum" });
    site.env.DISCORD_PUBLIC_CHANNEL_ID = forum.id;
    const channels = [site.staffChannel, forum, site.slackChannel];
    const held = holdPosts(site, fault);
    const first = await site.start();
    for (const version of builds(3)) expect((await first.send.polymart("update", { version })).status).toBe(200);
    await expect.poll(() => held.length).toBe(3);
    await first.kill();
    for (const channel of channels) expect(buildsIn(channel)).toEqual(fault === "hang" ? [] : ["build1"]);

    stopFaults(site);
    if (late) {
      site.discord.clock = () => Date.now() + HOUR;
      // More than a page of talk, and a post that has been archived.
      for (let count = 0; count < 250; count++) site.staffChannel.say({ content: "Hello" });
      for (let count = 0; count < 250; count++) site.slackChannel.say("Hello");
      Object.assign(forum.messages[0]?.post ?? {}, { archivedAt: Date.now() + HOUR });
    }
    await site.start(late ? AN_HOUR_LATER : {});
    for (const channel of channels) await expect.poll(() => buildsIn(channel)).toContain("build3");
    for (const channel of channels) expect(buildsIn(channel)).toEqual(builds(3));
  });

  test("right upon a 200 the event is posted, and the marketplace's repeat of it is not", async () => {
    const site = await startSite(["webhooks", "discord"]);
    const bodies = builds(3).map((version) => polymartBody("update", { version }));
    for (const count of [1, 2, 3]) {
      const bot = await site.start();
      const body = bodies[count - 1] ?? "";
      expect((await request(`${bot.url}/webhooks/polymart/home`, signed(body))).status).toBe(200);
      await bot.kill();
    }
    const bot = await site.start();
    await expect.poll(() => buildsIn(site.publicChannel)).toEqual(builds(3));
    for (const body of bodies) await request(`${bot.url}/webhooks/polymart/home`, signed(body));
    await bot.send.polymart("update", { version: "build4" });
    await expect.poll(() => buildsIn(site.publicChannel)).toContain("build4");
    expect(buildsIn(site.publicChannel)).toEqual(builds(4));
  });

  test("a role that was given unbeknown to the bot is still taken back by a refund", async () => {
    const site = await startSite(["webhooks", "discord"]);
    const first = await site.start();
    const { roleId, member } = await site.sellWithRole();
    site.discord.fault = ({ path }) => (path.includes("/roles/") ? "hang-after" : undefined);
    await first.send.polymart("purchase", { user: 7, time: seconds(-10) });
    await expect.poll(() => member.roleIds).toEqual([roleId]);
    expect((await first.send.polymart("refund", { user: 7 })).status).toBe(200);
    await first.kill();

    stopFaults(site);
    await site.start();
    await expect.poll(() => member.roleIds).toEqual([]);
  });
});

test("a second process on the same data directory is refused, but not once the first has crashed", async () => {
  const site = await startSite(["webhooks"]);
  const first = await site.start();
  const second = site.spawn();
  expect(await second.exited).toBe(1);
  expect(second.output.stderr).toContain(`already running on ${site.env.DATA_DIR}`);
  expect((await first.send.polymart("purchase")).status).toBe(200);
  await first.kill();
  expect(await (await site.start()).ready()).toBe(200);
});

describe("SIGTERM", () => {
  test("posts what was acknowledged, leaves the gateway and exits with 0", async () => {
    const site = await startSite(["webhooks", "discord", "slack"]);
    const bot = await site.start();
    await site.discord.connected();
    // Enough to wait for three windows, and few enough for a busy machine to post before the stop gives up.
    site.discord.rateLimit = { limit: 2, windowMs: 500 };
    const answers = await Promise.all(builds(8).map((version) => bot.send.polymart("update", { version })));
    expect(answers.map(({ status }) => status)).toEqual(builds(8).map(() => 200));
    expect(site.publicChannel.messages.length).toBeLessThan(8);
    expect(await bot.kill("SIGTERM")).toBe(0);
    for (const channel of [site.publicChannel, site.staffChannel, site.slackChannel])
      expect(buildsIn(channel).sort()).toEqual(builds(8).sort());
    await expect.poll(() => site.discord.gatewaySockets()).toBe(0);
  });

  test("does not wait out a service that hangs, and the next start finishes the work", async () => {
    const site = await startSite(["webhooks", "discord", "slack"]);
    const held = holdPosts(site, "hang-after");
    const bot = await site.start();
    for (const version of builds(2)) await bot.send.polymart("update", { version });
    await expect.poll(() => held.length).toBe(3);
    expect(await bot.kill("SIGTERM")).toBe(0);
    stopFaults(site);
    await site.start();
    for (const channel of [site.publicChannel, site.staffChannel, site.slackChannel])
      await expect.poll(() => buildsIn(channel)).toEqual(builds(2));
  });
});
