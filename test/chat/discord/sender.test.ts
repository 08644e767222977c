import { describe, expect, test } from "vitest";
import { HOUR, MINUTE } from "../../../src/base/clock.ts";
import { startDiscord } from "../../support/discord/index.ts";
import { card, setUp } from "./fixtures.ts";

const post = (channelId: string, more = {}) => ({
  channelId,
  card: card("Hello @everyone *there*", { title: "Version 2" }),
  ref: "ref0000001",
  ...more,
});

describe("posting", () => {
  test.each(["text", "thread", "forum", "media"] as const)("a %s channel gets the card and one ping", async (type) => {
    const { sender, server } = await setUp();
    const channel = server.addChannel({ type });
    const role = server.addRole();
    const outcome = await sender.send(post(channel.id, { pingRoleId: role.id }));
    expect(outcome).toEqual({ status: "sent", messageId: channel.messages[0]?.id });
    expect(channel.messages).toMatchObject([{ pinged: [role.id], text: expect.stringContaining("@everyone *there*") }]);
  });

  test("an announcement is published in a second step, which may be repeated", async () => {
    const { sender, publisher, server } = await setUp();
    const channel = server.addChannel({ type: "announcement" });
    expect(await sender.send(post(channel.id))).toMatchObject({ status: "sent", publish: true });
    const id = channel.messages[0]?.id ?? "";
    expect(await publisher.publish(channel.id, id)).toEqual({ status: "sent", messageId: id });
    expect(channel.messages[0]?.published).toBe(true);
    expect(await publisher.publish(channel.id, id)).toEqual({ status: "sent", messageId: id });
  });

  test("the eleventh publication in an hour is handed back with its wait, and posting goes on", async () => {
    const { sender, publisher, server, skip } = await setUp();
    const channel = server.addChannel({ type: "announcement" });
    for (let n = 0; n < 11; n++) await sender.send(post(channel.id, { ref: `ref${n}` }));
    const outcomes = [];
    for (const { id } of channel.messages) outcomes.push(await publisher.publish(channel.id, id));
    expect(outcomes.map(({ status }) => status)).toEqual([...Array(10).fill("sent"), "retry"]);
    expect(outcomes[10]).toMatchObject({ afterMs: expect.toSatisfy((ms) => ms > 50 * MINUTE) });
    expect(await sender.send(post(channel.id))).toMatchObject({ status: "sent" });
    skip(HOUR + 1000);
    expect(await publisher.publish(channel.id, channel.messages[10]?.id ?? "")).toMatchObject({ status: "sent" });
  });

  test("a forum that requires a tag gets a fitting one, also after its tags change", async () => {
    const { sender, server } = await setUp();
    const forum = server.addChannel({ type: "forum", requireTag: true, tags: ["Help", "Releases"] });
    const [help, releases] = forum.tags.map(({ id }) => id);
    await sender.send(post(forum.id, { card: card("x", { title: "😀".repeat(200) }) }));
    forum.tags.pop();
    await sender.send(post(forum.id, { ref: "ref2", card: card("No title") }));
    expect(forum.messages.map((message) => message.post)).toEqual([
      { name: `${"😀".repeat(49)}…`, tagIds: [releases] },
      { name: "No title", tagIds: [help] },
    ]);
  });

  test("a picture that Discord refuses is left out, and the post is not lost", async () => {
    const { sender, server, discord } = await setUp();
    const channel = server.addChannel();
    let posts = 0;
    discord.fault = ({ method }) =>
      void channel.change({ refuseWith: method === "POST" && ++posts === 1 ? 50035 : undefined });
    await sender.send(post(channel.id, { card: card("Hello", { image: "https://intranet/a.png" }) }));
    expect(channel.messages.map(({ embeds }) => Object.keys(embeds[0] ?? {}).includes("image"))).toEqual([false]);
  });

  test("a channel whose type changed is noticed", async () => {
    const { sender, server, skip } = await setUp();
    const channel = server.addChannel();
    await sender.send(post(channel.id, { ref: "ref1" }));
    channel.change({ type: "forum" });
    expect(await sender.send(post(channel.id, { ref: "ref2" }))).toMatchObject({ status: "sent" });
    channel.change({ type: "text" });
    expect(await sender.send(post(channel.id, { ref: "ref3" }))).toMatchObject({ status: "sent" });
    channel.change({ type: "announcement" });
    skip(2 * MINUTE);
    expect(await sender.send(post(channel.id, { ref: "ref4" }))).toMatchObject({ publish: true });
    expect(channel.messages).toHaveLength(4);
  });
});

describe("failures", () => {
  test("each refusal comes with its own cause and fix", async () => {
    const { sender, server } = await setUp();
    const cases = {
      "channel-deleted": server.addChannel(),
      "channel-hidden": server.addChannel(),
      "channel-permission": server.addChannel({ type: "thread" }),
      "thread-closed": server.addChannel({ type: "thread" }),
      "forum-tag": server.addChannel({ type: "forum", requireTag: true, tags: [] }),
      automod: server.addChannel(),
      "link-blocked": server.addChannel(),
      "channel-id": { id: "../users/@me" },
    };
    cases["channel-deleted"].delete();
    cases["channel-hidden"].deny("View Channel");
    cases["channel-permission"].deny("Send Messages in Threads");
    cases["thread-closed"].change({ locked: true });
    cases.automod.change({ refuseWith: 200000 });
    cases["link-blocked"].change({ refuseWith: 240000 });
    for (const [code, { id }] of Object.entries(cases)) {
      expect(await sender.send(post(id))).toMatchObject({ status: "failed", problem: { code } });
    }
  });

  test("a wrong token waits for staff, and is tried again only after minutes", async () => {
    const { sender, server, discord, skip } = await setUp({ token: "wrong-secret" });
    const { id } = server.addChannel();
    for (let n = 0; n < 5; n++) {
      const outcome = await sender.send(post(id));
      expect(outcome).toMatchObject({ status: "retry", needsStaff: true, maybePosted: false });
      expect(JSON.stringify(outcome)).not.toContain("wrong-secret");
    }
    expect(discord.requests).toHaveLength(1);
    skip(6 * MINUTE);
    await sender.send(post(id));
    expect(discord.requests).toHaveLength(2);
  });

  test("a token that cannot go in a header is a wrong token", async () => {
    const { sender, server } = await setUp({ token: "two\nlines" });
    expect(await sender.send(post(server.addChannel().id))).toMatchObject({ problem: { code: "discord-token" } });
  });

  test("a short rate limit is waited out, and a long one is handed back without another request", async () => {
    const { sender, server, discord } = await setUp();
    const [quick, slow] = [server.addChannel(), server.addChannel()];
    discord.rateLimit = { limit: 1, windowMs: 200 };
    for (const ref of ["a", "b", "c"]) await sender.send(post(quick.id, { ref }));
    expect(quick.messages).toHaveLength(3);
    discord.rateLimit = { limit: 1, windowMs: MINUTE };
    await sender.send(post(slow.id, { ref: "d" }));
    const sent = discord.requests.length;
    const outcome = await sender.send(post(slow.id, { ref: "e" }));
    expect(outcome).toMatchObject({
      status: "retry",
      maybePosted: false,
      afterMs: expect.toSatisfy((ms) => ms > 2000),
    });
    expect(discord.requests).toHaveLength(sent);
  });

  test("endless short rate limits end in a retry", async () => {
    const { sender, server, discord } = await setUp();
    discord.fault = () => "429";
    expect(await sender.send(post(server.addChannel().id))).toMatchObject({ status: "retry", afterMs: 50 });
  });

  test("a refused connection, or a failure before the post, has posted nothing", async () => {
    const gone = await startDiscord();
    await gone.close();
    const offline = await setUp({ apiUrl: gone.apiUrl });
    const { id } = offline.server.addChannel();
    expect(await offline.publisher.publish(id, id)).toMatchObject({ status: "retry", maybePosted: false });
    const { sender, server, discord } = await setUp();
    discord.fault = () => "500";
    expect(await sender.send(post(server.addChannel().id))).toMatchObject({ status: "retry", maybePosted: false });
  });
});

describe("exactly once", () => {
  const faults = ["500", "drop", "hang", "500-after", "drop-after", "hang-after"] as const;

  test.each(faults)("%s gives one attempt and one message, soon or much later, in any channel", async (fault) => {
    const { sender, server, discord, clock, skip } = await setUp({ timeoutMs: 700 });
    const cases = [
      ["text", 0],
      ["announcement", HOUR],
      ["forum", 0],
    ] as const;
    for (const [type, delay] of cases) {
      const channel = server.addChannel({ type });
      const unconfirmedSince = clock();
      let attempts = 0;
      discord.fault = ({ method }) => (method === "POST" && ++attempts ? fault : undefined);
      expect(await sender.send(post(channel.id, { ref: type }))).toMatchObject({ status: "retry", maybePosted: true });
      expect(attempts).toBe(1);
      discord.fault = undefined;
      skip(delay);
      const outcome = await sender.send(post(channel.id, { ref: type, unconfirmedSince }));
      expect(channel.messages).toHaveLength(1);
      expect(outcome).toMatchObject({ status: "sent", messageId: channel.messages[0]?.id });
      expect("publish" in outcome).toBe(type === "announcement");
    }
  });

  test("a repeat whose original was deleted counts as sent", async () => {
    const { sender, server } = await setUp();
    const channel = server.addChannel();
    await sender.send(post(channel.id));
    channel.deleteMessage(channel.messages[0]?.id ?? "");
    expect(await sender.send(post(channel.id))).toMatchObject({ status: "sent" });
    expect(channel.messages).toEqual([]);
  });

  test("the message is found among hundreds, though this machine's clock is ahead", async () => {
    const { sender, server, clock, skip } = await setUp();
    const channel = server.addChannel();
    const chatter = () => Array.from({ length: 250 }, () => channel.say({ content: "hi" }));
    chatter();
    const first = await sender.send(post(channel.id));
    const unconfirmedSince = clock() + 4 * MINUTE;
    chatter();
    skip(HOUR);
    expect(await sender.send(post(channel.id, { unconfirmedSince }))).toEqual(first);
    expect(channel.messages).toHaveLength(501);
  });

  test.each(["text", "forum"] as const)("in a %s channel, what release 0.1.0 posted is recognised", async (type) => {
    const { sender, server, clock, skip } = await setUp();
    const channel = server.addChannel({ type });
    const unconfirmedSince = clock();
    const old = card("Hello", { footer: "Polymart · ref0000001" });
    await sender.send(post(channel.id, { ref: "other", card: old }));
    const [message] = channel.messages;
    Object.assign(message ?? {}, { embeds: [{ description: "Hello", footer: { text: old.footer } }] });
    skip(HOUR);
    expect(await sender.send(post(channel.id, { unconfirmedSince }))).toEqual({
      status: "sent",
      messageId: message?.id,
    });
    expect(channel.messages).toHaveLength(1);
  });

  test.each(["text", "forum"] as const)("in a %s channel, cards that look alike are told apart", async (type) => {
    const { sender, server, clock, skip } = await setUp();
    const channel = server.addChannel({ type });
    const unconfirmedSince = clock();
    const cards = [card("Hi", { footer: "Shop" }), card("Hi"), { title: "Hi", body: [] }];
    const posts = [...cards, ...cards].map((each, n) =>
      post(channel.id, { card: each, ref: `r${n}`, unconfirmedSince }),
    );
    skip(HOUR);
    const outcomes = [];
    for (const each of posts) outcomes.push(await sender.send(each));
    skip(HOUR);
    for (const [n, each] of posts.entries()) expect(await sender.send(each)).toEqual(outcomes[n]);
    expect(channel.messages).toHaveLength(6);
  });

  test("somebody else's message with the same footer does not count", async () => {
    const { sender, server, clock } = await setUp();
    const channel = server.addChannel();
    channel.say({ embeds: [{ footer: { text: "ref0000001" } }] });
    await sender.send(post(channel.id, { unconfirmedSince: clock() - HOUR }));
    expect(channel.messages).toHaveLength(2);
  });

  test("a forum post is found on a later page of the archive", async () => {
    const { sender, server, clock } = await setUp();
    const forum = server.addChannel({ type: "forum" });
    const unconfirmedSince = clock();
    const first = await sender.send(post(forum.id));
    for (let n = 0; n < 120; n++) forum.say({ content: "A question" });
    forum.messages.forEach((message, n) => {
      message.post = { name: "Post", tagIds: [], archivedAt: clock() + n };
    });
    expect(await sender.send(post(forum.id, { unconfirmedSince }))).toEqual(first);
  });

  test.each(["text", "forum"] as const)(
    "in a %s channel a failed look waits and a forbidden one posts",
    async (type) => {
      const { sender, server, discord, clock } = await setUp();
      const channel = server.addChannel({ type });
      const repeat = post(channel.id, { unconfirmedSince: clock() - HOUR });
      discord.fault = ({ method, path }) => (method === "GET" && /messages|threads/.test(path) ? "500" : undefined);
      expect(await sender.send(repeat)).toMatchObject({ status: "retry", maybePosted: true });
      expect(channel.messages).toEqual([]);
      discord.fault = undefined;
      channel.deny("Read Message History");
      expect(await sender.send(repeat)).toMatchObject({ status: "sent" });
      expect(channel.messages).toHaveLength(1);
    },
  );
});
