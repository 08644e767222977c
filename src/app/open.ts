import { EventEmitter } from "node:events";
import type { Logger } from "pino";
import type { Clock } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import type { Discord } from "../chat/discord/rest.ts";
import { relist } from "../customers/directory/listing.ts";
import { connectMarketplaces } from "../marketplaces/ask.ts";
import type { Services } from "../services.ts";
import { localUrl } from "../shops/addresses.ts";
import { openShops } from "../shops/shops.ts";
import { readMeta } from "../storage/meta.ts";
import { openStorage } from "../storage/open.ts";
import { createVault } from "../storage/vault.ts";
import { createMetrics } from "./metrics.ts";

export interface StartOptions {
  config: Config;
  log: Logger;
  clock?: Clock;
  paceMs?: number;
  /** How long the periodic work waits before its first round. */
  settlingInMs?: number;
}

export async function openDiscord(
  { config, clock, log }: Pick<Services, "config" | "clock" | "log">,
  token: string,
): Promise<Discord> {
  const { createDiscord } = await import("../chat/discord/rest.ts");
  return createDiscord({ token, apiUrl: config.DISCORD_API_URL, clock, log });
}

/** Opens storage and the clients, and starts nothing. The command line uses this beside a running bot. */
export async function openServices(
  { config, log, clock = Date.now, paceMs = 200 }: StartOptions,
  { sole = false, stopping = new AbortController().signal } = {},
): Promise<{ services: Services; localUrl: string; discord?: Discord; close(): Promise<void> }> {
  const storage = await openStorage(config, log, { sole });
  const { database } = storage;
  const vault = createVault(storage.keys.dataKey);
  const metrics = createMetrics(database.db, clock);

  // With PORT=0, only the running bot knows its port.
  const local = (config.PORT === 0 && (await readMeta(database.db, "local_url"))) || localUrl(config.HOST, config.PORT);
  // A chat library is loaded only when its platform is set up.
  const discord = config.DISCORD_TOKEN ? await openDiscord({ config, clock, log }, config.DISCORD_TOKEN) : undefined;
  const slack = config.SLACK_BOT_TOKEN
    ? (await import("../chat/slack/workspace.ts")).createSlack({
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
    ask: connectMarketplaces(
      config,
      paceMs,
      (marketplace, action) => metrics.marketplaceErrors.inc({ marketplace, action }),
      { clock, stopping },
    ),
    relist,
    servers: discord?.servers,
    discord,
    slack,
    connections: new Map(),
  };
  return { services, localUrl: local, discord, close: storage.close };
}
