import { once, setMaxListeners } from "node:events";
import type { RequestListener } from "node:http";
import { createComposer } from "../announcements/compose.ts";
import { MINUTE } from "../base/clock.ts";
import { settingWarnings } from "../base/config.ts";
import { startLanes } from "../base/lanes.ts";
import { messageOf } from "../base/problem.ts";
import type { Command } from "../chat/command.ts";
import type { Discord } from "../chat/discord/rest.ts";
import { createDispatcher } from "../chat/dispatch.ts";
import { renderTerminal } from "../chat/terminal.ts";
import { nameCardAsking } from "../customers/directory/name-cards.ts";
import { countComplete } from "../customers/telling/release.ts";
import { createInbox } from "../intake/inbox.ts";
import { inboxWork } from "../intake/process.ts";
import { createRefusals } from "../intake/refusals.ts";
import type { Dispatcher } from "../messages/interaction.ts";
import { outboxWork } from "../outbox/deliver.ts";
import { rolesWork } from "../roles/lane.ts";
import type { Services } from "../services.ts";
import { watchConnections } from "../setup/connections.ts";
import { writeMeta } from "../storage/meta.ts";
import { closeServer, createWebServer, listen } from "../web/server.ts";
import { runChores } from "./chores.ts";
import { takeTurnsLeading } from "./leadership.ts";
import type { StartOptions } from "./open.ts";
import { openDiscord, openServices } from "./open.ts";
import { serverEvents } from "./server-events.ts";

export interface Bot {
  services: Services;
  /** Where this machine reaches the bot. */
  url: string;
  /** For a bot that started without a token. Intake is not interrupted. */
  connectDiscord(token: string): Promise<void>;
  stop(): Promise<void>;
}

/** Under Docker's 10 seconds. Whatever is unfinished by then is in storage, and resumes at the next start. */
const DRAIN_MS = 8000;

export async function startBot(
  options: StartOptions,
  commands: readonly Command[],
  print: (messages: string[]) => void,
): Promise<Bot> {
  const stopper = new AbortController();
  setMaxListeners(0, stopper.signal);
  const opened = await openServices(options, { sole: true, stopping: stopper.signal });
  const { services, close } = opened;
  let { discord } = opened;
  const { config, log } = services;
  const dispatcher = createDispatcher(services, commands);
  const inbox = createInbox(services);
  const refusals = createRefusals(services);
  const slackCommands = startSlack(services, dispatcher);
  const server = createWebServer(services, {
    inbox,
    refusals,
    slackEvents: async () => (await slackCommands)?.handler,
  });

  const url = await listen(server, config).catch(async (error) => {
    await (await slackCommands)?.stop();
    await close();
    throw error;
  });
  services.baseUrl = config.PUBLIC_URL ?? url;
  if (config.PORT === 0) await writeMeta(services.db, "local_url", url).catch((error) => log.warn(messageOf(error)));

  // In this order, since each one's work feeds the next.
  const work = [
    inboxWork(services, inbox),
    ...(services.servers ? [rolesWork(services)] : []),
    outboxWork(services, {
      compose: createComposer(services),
      name: (shop, card) => nameCardAsking(services, shop, card),
      complete: (shop, deliveries, startedAt) => countComplete(services, shop, deliveries, startedAt),
      print: (cards) => print(cards.map(renderTerminal)),
    }),
  ];
  const lanes = work.map((each) => startLanes(services, each));
  let turns = new AbortController();
  const takeTurns = (): Promise<void> =>
    takeTurnsLeading({ ...services, stopping: AbortSignal.any([stopper.signal, turns.signal]) }, (term) =>
      lead(term, dispatcher, discord, options.settlingInMs),
    );
  let leading = takeTurns();
  const mending = setInterval(() => retryDamagedShops(services), MINUTE).unref();

  async function connectDiscord(token: string): Promise<void> {
    discord = await openDiscord(services, token);
    // The leader began its term with no gateway to hold.
    turns.abort();
    await leading;
    if (stopper.signal.aborted) return;
    const outdated = settingWarnings(config);
    config.DISCORD_TOKEN = token;
    config.warnings = [...config.warnings.filter((text) => !outdated.includes(text)), ...settingWarnings(config)];
    Object.assign(services, { discord, servers: discord.servers });
    lanes.splice(1, 0, startLanes(services, rolesWork(services)));
    turns = new AbortController();
    leading = takeTurns();
  }

  async function stop(): Promise<void> {
    stopper.abort();
    clearInterval(mending);
    const deadline = AbortSignal.timeout(DRAIN_MS);
    const expired = new Promise((resolve) => deadline.addEventListener("abort", resolve));
    const chats = Promise.all([leading, slackCommands.then((slack) => slack?.stop())]);
    await Promise.all([closeServer(server, AbortSignal.timeout(DRAIN_MS / 2)), Promise.race([chats, expired])]);
    await refusals.flush();
    for (const lane of lanes) await lane.drain(deadline);
    await close();
  }
  let stopped: Promise<void> | undefined;
  return { services, url, connectDiscord, stop: () => (stopped ??= stop()) };
}

async function startSlack(
  { config, log, connections }: Services,
  dispatcher: Dispatcher,
): Promise<{ handler?: RequestListener; stop(): Promise<void> } | undefined> {
  const {
    SLACK_BOT_TOKEN: token,
    SLACK_API_URL: apiUrl,
    SLACK_SIGNING_SECRET: signingSecret,
    SLACK_APP_TOKEN: appToken,
  } = config;
  if (!token) return undefined;
  const { startSlackCommands } = await import("../chat/slack/commands.ts");
  const slack = startSlackCommands({ token, apiUrl, signingSecret, appToken, dispatcher, log });
  connections.set("Slack", () => ({ problems: [slack.problem() ?? []].flat() }));
  return slack;
}

/** Holds the Discord gateway and does the chores, until `services.stopping` fires. */
async function lead(
  services: Services,
  dispatcher: Dispatcher,
  discord: Discord | undefined,
  settlingInMs?: number,
): Promise<void> {
  const { config, clock, log, connections } = services;
  const duties = (): Promise<unknown> => Promise.all([runChores(services, settlingInMs), watchConnections(services)]);
  if (!config.DISCORD_TOKEN || !discord) return void (await duties());
  const { startGateway } = await import("../chat/discord/gateway.ts");
  const gateway = startGateway({
    token: config.DISCORD_TOKEN,
    apiUrl: config.DISCORD_API_URL,
    dispatcher,
    events: serverEvents(services),
    servers: discord.servers,
    ban: discord.ban,
    clock,
    log,
  });
  connections.set("Discord", gateway.report);
  const ended = services.stopping.aborted ? Promise.resolve() : once(services.stopping, "abort");
  // The gateway goes at once: another process may be about to open it.
  await Promise.all([duties(), ended.then(() => gateway.stop())]);
  connections.delete("Discord");
}

async function retryDamagedShops({ shops, signals }: Services): Promise<void> {
  for (const { shop, damage } of shops.entries()) {
    if (!damage) continue;
    await shops.reload(shop.id).catch(() => {});
    signals.emit("inbox", shop.id);
  }
}
