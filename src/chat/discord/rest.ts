import type { Logger } from "pino";
import type { Sender } from "../../messages/sender.ts";
import type { Servers } from "../../messages/servers.ts";
import { type ApiOptions, createApi } from "./api.ts";
import { rememberBotId } from "./application.ts";
import { type Ban, createBan } from "./ban.ts";
import { createLookBack } from "./look-back.ts";
import { createPublisher, createSender, type Publisher } from "./sender.ts";
import { createServers } from "./servers.ts";

export interface Discord {
  sender: Sender;
  publisher: Publisher;
  servers: Servers;
  /** For the gateway to share. */
  ban: Ban;
}

/** All that needs no gateway. It loads only the REST part of discord.js, and calls nothing until it is used. */
export function createDiscord(options: ApiOptions & { log: Logger }): Discord {
  const ban = createBan(options.clock, options.log);
  const api = createApi(options, ban);
  const botId = rememberBotId(api);
  return {
    sender: createSender(api, createLookBack(api, botId), options.clock, options.log),
    publisher: createPublisher(api),
    servers: createServers(api, botId),
    ban,
  };
}
