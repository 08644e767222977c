import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, it, onTestFinished } from "vitest";
import { signedHeaders } from "../../support/slack/delivery.ts";
import type { Fault } from "../../support/slack/index.ts";
import { MODES, running, standIn, startCommands } from "./running.ts";

describe.each(MODES)("over %s", (mode) => {
  it("starts while Slack is down, and works once it is back", async () => {
    const slack = await standIn();
    await slack.goDown();
    const { bot } = await startCommands(slack, mode);
    await expect.poll(bot.problem).toMatchObject({ code: "slack-unavailable" });
    await slack.comeBack();
    await expect.poll(bot.problem).toBeUndefined();
    expect((await slack.addUser().command("help")).text).toBe("Done");
  });

  it("tells the doctor and the caller about a wrong bot token, and logs no token", async () => {
    const { bot, admin, lines } = await running(mode, { token: "xoxb-wrong" });
    await expect.poll(bot.problem).toMatchObject({ code: "slack-token" });
    expect((await admin.command("help")).text).toContain("refused the bot token");
    expect(lines.join()).toContain("SLACK_BOT_TOKEN");
    expect(lines.join()).not.toContain("xoxb-wrong");
  });

  it("lets a reply that is under way arrive before it stops", async () => {
    const { slack, bot, admin } = await running(mode);
    let stopped: Promise<void> | undefined;
    slack.fault = (method) => {
      if (method === "users.info") stopped = bot.stop();
      return undefined;
    };
    expect((await admin.command("help")).text).toBe("Done");
    await stopped;
    await expect(admin.command("help")).rejects.toThrow(/503|No socket|socket closed/);
  });
});

it("says what to set when there is neither an app token nor a signing secret", async () => {
  const { bot } = await startCommands(await standIn(), "HTTP", { signingSecret: undefined });
  expect(bot.handler).toBeUndefined();
  expect(bot.problem()?.fix).toContain("SLACK_APP_TOKEN");
});

describe("the socket", () => {
  it("is preferred to HTTP, and reports a wrong app token", async () => {
    const { bot, lines } = await startCommands(await standIn(), "Socket Mode", { appToken: "xapp-wrong" });
    expect(bot.handler).toBeUndefined();
    await expect.poll(bot.problem).toMatchObject({ code: "slack-app-token" });
    expect(lines.join()).not.toContain("xapp-wrong");
  });

  it.each<[string, Fault]>([
    ["apps.connections.open", "500"],
    ["apps.connections.open", "drop"],
    ["apps.connections.open", "429"],
    ["apps.connections.open", { error: "invalid_auth" }],
    ["socket", "drop"],
  ])("comes back after reconnecting fails at %s with %j", async (failing, fault) => {
    const { slack, bot, admin } = await running("Socket Mode");
    slack.fault = (method) => (method === failing ? fault : undefined);
    slack.dropSockets();
    await expect.poll(bot.problem).toBeDefined();
    slack.fault = undefined;
    await expect.poll(bot.problem).toBeUndefined();
    expect((await admin.command("help")).text).toBe("Done");
    expect(slack.socketCount()).toBe(1);
  });

  it.each(["apps.connections.open", "socket"])("is kept until its successor is open, though %s fails", async (at) => {
    const { slack, bot, admin } = await running("Socket Mode");
    slack.fault = (method) => (method === at ? "drop" : undefined);
    slack.recycleSockets();
    await expect.poll(bot.problem).toBeDefined();
    slack.recycleSockets();
    expect((await admin.command("help")).text).toBe("Done");
    slack.fault = undefined;
    await expect.poll(bot.problem).toBeUndefined();
    await expect.poll(slack.socketCount).toBe(1);
    expect((await admin.command("help")).text).toBe("Done");
  });

  it.each<[string, string, Fault | undefined]>([
    ["a command is running", "response_url", undefined],
    ["a reply hangs", "response_url", "hang"],
    ["the API hangs", "apps.connections.open", "hang"],
    ["the handshake hangs", "socket", "hang"],
    ["it waits to reconnect", "apps.connections.open", "429"],
  ])("leaves no timer or connection when stopped while %s", async (_when, at, fault) => {
    const slack = await standIn();
    let reached = false;
    slack.fault = (method) => {
      reached ||= method === at;
      return method === at ? fault : undefined;
    };
    const settings = JSON.stringify({ token: slack.botToken, appToken: slack.appToken, apiUrl: slack.apiUrl });
    const script = fileURLToPath(new URL("stop-on-input.ts", import.meta.url));
    const exited = promisify(execFile)(process.execPath, ["--import", "tsx", script, settings]);
    onTestFinished(() => void exited.child.kill());
    if (at === "response_url") void slack.connected().then(() => slack.addUser().command("help"));
    await expect.poll(() => reached, { timeout: 45_000 }).toBe(true);
    exited.child.stdin?.end();
    expect((await exited).stdout.trim()).toBe("[]");
  });
});

describe("the HTTP handler", () => {
  it("refuses unsigned, stale, oversized and unreadable requests, and logs none of their text", async () => {
    const { slack, dispatcher, lines } = await running("HTTP");
    const post = async (body: string, headers: Record<string, string> = signedHeaders(slack.signingSecret, body)) =>
      (await fetch(`${slack.eventsUrl}/`, { method: "POST", body, headers })).status;
    const body = "command=/shopbell&text=SECRET";
    expect(await post(body, {})).toBe(401);
    expect(await post(body, signedHeaders(slack.signingSecret, body, Date.now() - 6 * 60_000))).toBe(401);
    expect(await post("payload=SECRET")).toBe(400);
    expect(await post("x".repeat(1024 * 1024 + 1))).toBe(413);
    expect((await fetch(slack.eventsUrl ?? "")).status).toBe(405);
    expect(dispatcher.requests).toEqual([]);
    expect(lines.join()).toContain("Malformed request body");
    expect(lines.join()).not.toContain("SECRET");
  });

  it("suspects the signing secret only until one request has matched it", async () => {
    const { slack, bot, admin } = await running("HTTP");
    const right = slack.signingSecret;
    const signWith = (secret: string) => {
      slack.signingSecret = secret;
      return admin.command("help");
    };
    await expect(signWith("wrong")).rejects.toThrow("401");
    expect(bot.problem()?.fix).toContain("SLACK_SIGNING_SECRET");
    await signWith(right);
    await expect(signWith("wrong")).rejects.toThrow("401");
    expect(bot.problem()).toBeUndefined();
  });
});
