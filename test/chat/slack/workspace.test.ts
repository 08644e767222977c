import { describe, expect, it } from "vitest";
import { DAY, MINUTE } from "../../../src/base/clock.ts";
import { createSlack, type SlackOptions } from "../../../src/chat/slack/workspace.ts";
import type { Post } from "../../../src/messages/sender.ts";
import type { Fault } from "../../support/slack/index.ts";
import { standIn } from "./running.ts";
import { card, recordedLog } from "./small-shop.ts";

async function setUp(changes: Partial<SlackOptions> = {}) {
  const slack = await standIn();
  const channel = slack.addChannel();
  const { log } = recordedLog();
  const { sender, check } = createSlack({
    token: slack.botToken,
    apiUrl: slack.apiUrl,
    clock: Date.now,
    log,
    ...changes,
  });
  const send = (more: Partial<Post> = {}) =>
    sender.send({ channelId: channel.id, card: card("Sold <!channel>"), ref: "abcde12345", ...more });
  const resend = (more: Partial<Post> = {}) => send({ unconfirmedSince: Date.now() - MINUTE, ...more });
  const calls = (method: string) => slack.requests.filter((request) => request.method === method);
  return { slack, channel, send, resend, check, calls };
}

describe("sending", () => {
  it("posts once, labelled, without unfurling, and pings only the chosen group", async () => {
    const { slack, channel, send } = await setUp();
    expect(await send({ pingRoleId: "S1" })).toEqual({ status: "sent", messageId: channel.messages[0]?.ts });
    expect(channel.messages).toMatchObject([{ pings: ["S1"], metadata: { event_payload: { ref: "abcde12345" } } }]);
    expect(slack.requests).toMatchObject([{ args: { unfurl_links: "false", unfurl_media: "false" } }]);
  });

  it("posts without the pictures if Slack cannot fetch one", async () => {
    const { slack, channel, send, calls } = await setUp();
    slack.fault = () =>
      JSON.stringify(slack.requests.at(-1)).includes("gone.png") ? { error: "invalid_blocks" } : undefined;
    expect(await send({ card: { ...card("Out"), image: "https://example.com/gone.png" } })).toMatchObject({
      status: "sent",
    });
    expect(calls("chat.postMessage")).toHaveLength(2);
    expect(channel.messages).toMatchObject([{ text: "Out", metadata: { event_payload: { ref: "abcde12345" } } }]);
  });

  const failed = { status: "failed" };
  const staff = { status: "retry", needsStaff: true, maybePosted: false };
  const later = { status: "retry", needsStaff: false, maybePosted: false };
  const unsure = { ...later, maybePosted: true };
  const named = (errors: string, code: string, outcome: object) =>
    errors.split(" ").map((error): [Fault, string, object] => [{ error }, code, outcome]);

  it.each<[Fault, string, object]>([
    ...named("channel_not_found", "no-channel", failed),
    ...named("not_in_channel", "not-in-channel", failed),
    ...named("is_archived", "archived", failed),
    ...named("restricted_action restricted_action_read_only_channel", "restricted", failed),
    ...named("restricted_action_thread_only_channel ekm_access_denied", "restricted", failed),
    ...named("not_authed invalid_auth token_revoked token_expired account_inactive", "token", staff),
    ...named("missing_scope no_permission", "scope", staff),
    ...named("no_text invalid_blocks invalid_blocks_format msg_blocks_too_long", "payload", failed),
    ...named("metadata_too_large invalid_metadata_format", "payload", failed),
    ...named("ratelimited rate_limited", "rate-limited", later),
    ...named("service_unavailable request_timeout", "unavailable", later),
    ...named("fatal_error internal_error", "unconfirmed", unsure),
    ...named("something_new", "refused", failed),
    ["429", "rate-limited", { ...later, afterMs: 1000 }],
    [{ status: 429 }, "rate-limited", { ...later, afterMs: 5000 }],
    [{ status: 404 }, "wrong-address", staff],
    [{ status: 200, body: "<html>" }, "unconfirmed", unsure],
    ["500", "unconfirmed", unsure],
    ["drop", "unconfirmed", unsure],
  ])("makes one attempt at %j and reports it as %s", async (fault, code, outcome) => {
    const { slack, send } = await setUp();
    slack.fault = () => fault;
    expect(await send()).toMatchObject({ ...outcome, problem: { code: `slack-${code}` } });
    expect(slack.requests).toHaveLength(1);
  });

  it("gives up on a request that is never answered", async () => {
    const { slack, send } = await setUp({ timeoutMs: 100 });
    slack.fault = () => "hang";
    expect(await send()).toMatchObject(unsure);
  });

  it("knows that nothing was posted when the connection is refused", async () => {
    const { slack, send } = await setUp();
    await slack.goDown();
    expect(await send()).toMatchObject({ ...later, problem: { cause: expect.stringContaining("ECONNREFUSED") } });
  });

  it("passes on one channel's rate limit while another still posts", async () => {
    const { slack, send } = await setUp();
    slack.rateLimit = { limit: 1, windowMs: 30_000 };
    await send();
    expect(await send()).toMatchObject({ ...later, afterMs: expect.toSatisfy((ms) => ms > 20_000) });
    expect(await send({ channelId: slack.addChannel().id })).toMatchObject({ status: "sent" });
  });
});

describe("after an unconfirmed attempt", () => {
  it.each(["500-after", "drop-after", "hang-after", "500", "drop"] as const)(
    "%s ends in one message",
    async (fault) => {
      const { slack, channel, send, resend } = await setUp({ timeoutMs: 1500 });
      await send({ ref: "other67890" });
      slack.fault = () => fault;
      expect(await send()).toMatchObject({ maybePosted: true });
      slack.fault = undefined;
      expect(await resend()).toEqual({ status: "sent", messageId: channel.messages[1]?.ts });
      expect(channel.messages).toHaveLength(2);
    },
  );

  it("finds the message several pages back, with a clock that runs minutes ahead", async () => {
    const { channel, send, resend, calls } = await setUp({ clock: () => Date.now() + 6 * MINUTE });
    await send();
    for (let i = 0; i < 450; i++) channel.say("chatter");
    expect(await resend({ unconfirmedSince: Date.now() + 5 * MINUTE })).toMatchObject({ status: "sent" });
    expect(calls("chat.postMessage")).toHaveLength(1);
  });

  it("searches the newest page, and no further, with a clock that is a day ahead", async () => {
    const { channel, send, resend, calls } = await setUp({ clock: () => Date.now() + DAY + MINUTE });
    for (let i = 0; i < 450; i++) channel.say("chatter");
    await send();
    await resend({ unconfirmedSince: Date.now() + DAY });
    await resend({ unconfirmedSince: Date.now() + DAY, ref: "other67890" });
    expect(calls("chat.postMessage")).toHaveLength(2);
    expect(calls("conversations.history")).toHaveLength(2);
  });

  it("looks again for a very recent post that Slack was still handling", async () => {
    const { channel, send, resend, calls } = await setUp();
    const outcome = resend({ unconfirmedSince: Date.now() });
    await expect.poll(() => calls("conversations.history")).toHaveLength(1);
    await send();
    expect(await outcome).toMatchObject({ status: "sent" });
    expect(channel.messages).toHaveLength(1);
  });

  it.each(["500", "429", "drop"] as const)("waits instead of posting when the search meets %s", async (fault) => {
    const { slack, channel, resend } = await setUp();
    slack.fault = (method) => (method === "conversations.history" ? fault : undefined);
    expect(await resend()).toMatchObject({ status: "retry", maybePosted: true });
    expect(channel.messages).toEqual([]);
  });

  it("posts when the app may not read the channel", async () => {
    const { slack, channel, resend } = await setUp();
    slack.scopes.delete("channels:history");
    expect(await resend()).toMatchObject({ status: "sent" });
    expect(channel.messages).toHaveLength(1);
  });
});

describe("the doctor's check", () => {
  it("passes a sound set-up and posts nothing", async () => {
    const { channel, check, calls } = await setUp();
    expect(await check(channel.id)).toEqual([]);
    expect(await check(undefined)).toEqual([]);
    expect(calls("chat.postMessage")).toEqual([]);
  });

  it("names the variable of a wrong token, and not the token", async () => {
    const { channel, check } = await setUp({ token: "xoxb-wrong" });
    const problems = await check(channel.id);
    expect(problems).toMatchObject([{ code: "slack-token", fix: expect.stringContaining("SLACK_BOT_TOKEN") }]);
    expect(JSON.stringify(problems)).not.toContain("xoxb-wrong");
  });

  it.each([false, true])("says to invite the bot to a channel (private: %s)", async (isPrivate) => {
    const { slack, check } = await setUp();
    const { id } = slack.addChannel({ botIsMember: false, isPrivate });
    expect(await check(id)).toMatchObject([
      { cause: expect.stringContaining(id), fix: expect.stringContaining("/invite") },
    ]);
  });

  it.each(["chat:write", "commands", "users:read", "channels:history"])("names a missing %s scope", async (scope) => {
    const { slack, channel, check } = await setUp();
    slack.scopes.delete(scope);
    expect(await check(channel.id)).toMatchObject([{ fix: expect.stringContaining(`add ${scope} under`) }]);
  });
});
