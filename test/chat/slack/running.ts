import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";
import { type SlackCommandsOptions, startSlackCommands } from "../../../src/chat/slack/commands.ts";
import { type SlackStandIn, startSlack } from "../../support/slack/index.ts";
import { recordedLog, smallDispatcher } from "./small-shop.ts";

export const MODES = ["HTTP", "Socket Mode"] as const;
type Mode = (typeof MODES)[number];

export async function standIn() {
  const slack = await startSlack();
  onTestFinished(() => slack.close());
  return slack;
}

/** Does not wait for a connection. */
export async function startCommands(slack: SlackStandIn, mode: Mode, changes: Partial<SlackCommandsOptions> = {}) {
  const dispatcher = smallDispatcher();
  const { log, lines } = recordedLog();
  const { apiUrl, botToken: token, signingSecret } = slack;
  const appToken = mode === "HTTP" ? undefined : slack.appToken;
  const bot = startSlackCommands({ token, apiUrl, signingSecret, appToken, dispatcher, log, ...changes });
  onTestFinished(() => bot.stop());
  if (bot.handler) {
    const server = createServer(bot.handler);
    await once(server.listen(0, "127.0.0.1"), "listening");
    slack.eventsUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}/slack/events`;
    onTestFinished(() => server.close().closeAllConnections());
  }
  return { bot, dispatcher, lines };
}

export async function running(mode: Mode, changes: Partial<SlackCommandsOptions> = {}) {
  const slack = await standIn();
  const started = await startCommands(slack, mode, changes);
  if (mode !== "HTTP") await slack.connected();
  return { ...started, slack, admin: slack.addUser({ admin: true }) };
}
