import { EventEmitter, once, setMaxListeners } from "node:events";
import type { RequestListener } from "node:http";
import type { Logger } from "pino";
import type { Command } from "./chat/command.ts";
import { createDispatcher } from "./chat/dispatch.ts";
import type { Dispatcher } from "./chat/interaction.ts";
import { runChores } from "./chores.ts";
import { type Clock, MINUTE } from "./clock.ts";
import type { Config } from "./config.ts";
import { rolesWork } from "./customers/reconcile.ts";
import { createInbox, INBOX_LANE } from "./intake/inbox.ts";
import { inboxWork } from "./intake/process.ts";
import { createRefusals } from "./intake/refusals.ts";
import { startLanes } from "./lanes.ts";
import { takeTurnsLeading } from "./leadership.ts";
import { createPatchKitKeys } from "./marketplaces/patchkit/keys.ts";
import { createPolymartApi } from "./marketplaces/polymart/api.ts";
import { createMetrics } from "./metrics.ts";
import { outboxWork } from "./outbox/deliver.ts";
import { messageOf } from "./problem.ts";
import type { Services } from "./services.ts";
import { serverEvents } from "./shops/server-events.ts";
import { openShops } from "./shops/shops.ts";
import { readMeta, writeMeta } from "./storage/meta.ts";
import { openStorage } from "./storage/open.ts";
import { createVault } from "./storage/vault.ts";
import { closeServer, createWebServer, listen, localUrl } from "./web/server.ts";

export interface Setting {
  config: Config;
  log: Logger;
  clock?: Clock;
  paceMs?: number;
}

export interface Bot {
  services: Services;
  /** Where this machine reaches the bot. */
  url: string;
  stop(): Promise<void>;
}

/** Under Docker's 10 seconds. Whatever is unfinished by then is in storage, and resumes at the next start. */
const DRAIN_MS = 8000;

/** Opens storage and the clients, and starts nothing. The command line uses this beside a running bot. */
export async function openServices(
  { config, log, clock = Date.now, paceMs = 200 }: Setting,
  { sole = false, stopping = new AbortController().signal } = {},
): Promise<{ services: Services; localUrl: string; close(): Promise<void> }> {
  const storage = await openStorage(config, log, { sole });
  const { database } = storage;
  const vault = createVault(storage.keys.dataKey);
  const metrics = createMetrics(database.db, clock);
  const counted = (marketplace: string) => (action: string) => metrics.marketplaceErrors.inc({ marketplace, action });
  // With PORT=0, only the running bot knows its port.
  const local = (config.PORT === 0 && (await readMeta(database.db, "local_url"))) || localUrl(config.HOST, config.PORT);
  // A chat library is loaded only when its platform is set up.
  const discord = config.DISCORD_TOKEN
    ? (await import("./chat/discord/rest.ts")).createDiscord({
        token: config.DISCORD_TOKEN,
        apiUrl: config.DISCORD_API_URL,
        clock,
        log,
      })
    : undefined;
  const slack = config.SLACK_BOT_TOKEN
    ? (await import("./chat/slack/workspace.ts")).createSlack({
        token: config.SLACK_BOT_TOKEN,
        apiUrl: config.SLACK_API_URL,
        clock,
        log,
      })
    : undefined;
  const services: Services = {
    config,
    clock,
    log,
    metrics,
    database,
    db: database.db,
    vault,
    shops: await openShops(storage, vault, config, log),
    signals: new EventEmitter(),
    stopping,
    paceMs,
    baseUrl: config.PUBLIC_URL ?? local,
    polymart: createPolymartApi({ baseUrl: config.POLYMART_API_URL, onError: counted("polymart") }),
    patchkit: createPatchKitKeys({ baseUrl: config.PATCHKIT_KEYS_URL, onError: counted("patchkit") }),
    servers: discord?.servers,
    discord,
    slack,
    connections: new Map(),
  };
  return { services, localUrl: local, close: storage.close };
}

export async function startBot(
  setting: Setting,
  commands: readonly Command[],
  print: (line: string) => void,
): Promise<Bot> {
  const stopper = new AbortController();
  setMaxListeners(0, stopper.signal);
  const { services, close } = await openServices(setting, { sole: true, stopping: stopper.signal });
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
    outboxWork(services, print),
  ];
  const lanes = work.map((each) => startLanes(services, each));
  const leading = takeTurnsLeading(services, (term) => lead(term, dispatcher));
  const mending = setInterval(() => retryDamagedShops(services), MINUTE).unref();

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
  return { services, url, stop: () => (stopped ??= stop()) };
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
  const { startSlackCommands } = await import("./chat/slack/commands.ts");
  const slack = startSlackCommands({ token, apiUrl, signingSecret, appToken, dispatcher, log });
  connections.set("Slack", slack.problem);
  return slack;
}

/** Holds the Discord gateway and does the chores, until `services.stopping` fires. */
async function lead(services: Services, dispatcher: Dispatcher): Promise<void> {
  const { config, servers, clock, log, connections } = services;
  if (!config.DISCORD_TOKEN || !servers) return runChores(services);
  const { startGateway } = await import("./chat/discord/gateway.ts");
  const gateway = startGateway({
    token: config.DISCORD_TOKEN,
    apiUrl: config.DISCORD_API_URL,
    dispatcher,
    events: serverEvents(services),
    servers,
    clock,
    log,
  });
  connections.set("Discord", () => {
    const state = gateway.state();
    return state.status === "down" ? state.problem : undefined;
  });
  const ended = services.stopping.aborted ? Promise.resolve() : once(services.stopping, "abort");
  // The gateway goes at once: another process may be about to open it.
  await Promise.all([runChores(services), ended.then(() => gateway.stop())]);
  connections.delete("Discord");
}

async function retryDamagedShops({ shops, signals }: Services): Promise<void> {
  for (const { shop, damage } of shops.entries()) {
    if (!damage) continue;
    await shops.reload(shop.id).catch(() => {});
    signals.emit("inbox", INBOX_LANE);
  }
}
