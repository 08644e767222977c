import { ChannelType, Client, Events, GatewayDispatchEvents, GatewayIntentBits, type Guild, Options } from "discord.js";
import type { Logger } from "pino";
import type { ServerEvents, Servers } from "../../messages/servers.ts";
import { viewMember } from "./shapes.ts";
import { controlSocket } from "./socket.ts";
import type { Transport } from "./transport.ts";

export interface SessionOptions {
  token: string;
  apiUrl: string;
  transport: Transport;
  membersIntent: boolean;
  events: ServerEvents;
  servers: Servers;
  log: Logger;
  stop: AbortSignal;
  onConnection(connected: boolean): void;
  onInteraction(payload: unknown): void;
}

/** The library tries to resume twice a second without end. After this many tries the caller's backoff takes over. */
const MOST_RESUMES = 3;

/** Servers, channels and roles are missing here because discord.js cannot work without their caches. */
const NO_CACHES = Options.cacheWithLimits({
  GuildEmojiManager: 0,
  GuildMemberManager: 0,
  GuildScheduledEventManager: 0,
  GuildStickerManager: 0,
  MessageManager: 0,
  PresenceManager: 0,
  StageInstanceManager: 0,
  ThreadMemberManager: 0,
  UserManager: 0,
  VoiceStateManager: 0,
});

/** Identifies once and stays until that session is lost or `stop` aborts. Resolves with a final close code, if any. */
export async function runSession(options: SessionOptions): Promise<number | undefined> {
  const { stop, log } = options;
  if (stop.aborted) return undefined;
  let end = (_closeCode?: number): void => {};
  const ended = new Promise<number | undefined>((resolve) => {
    end = resolve;
  });
  const leave = (): void => end();
  const socket = controlSocket(leave);
  const client = new Client({
    intents: GatewayIntentBits.Guilds | (options.membersIntent ? GatewayIntentBits.GuildMembers : 0),
    makeCache: NO_CACHES,
    rest: { api: options.apiUrl.replace(/\/$/, ""), retries: 0, makeRequest: options.transport.makeRequest },
    ws: socket.options,
  });
  watchConnection(client, options, end);
  forwardEvents(client, options);
  stop.addEventListener("abort", leave);
  client.login(options.token.trim()).catch(leave);

  const closeCode = await ended;
  stop.removeEventListener("abort", leave);
  client.removeAllListeners().ws.removeAllListeners();
  await socket.shut(() => client.destroy());
  log.debug({ closeCode }, "The Discord gateway session ended");
  return closeCode;
}

function watchConnection(client: Client, options: SessionOptions, end: (closeCode?: number) => void): void {
  let resumesLeft = 0;
  const connected = (): void => {
    resumesLeft = MOST_RESUMES;
    options.onConnection(true);
  };
  client.on(Events.ClientReady, connected);
  client.on(Events.ShardResume, connected);
  client.on(Events.ShardDisconnect, ({ code }) => end(code));
  client.on(Events.ShardReconnecting, () => (resumesLeft-- > 0 ? options.onConnection(false) : end()));
  client.on(Events.ShardError, (error) => options.log.debug({ err: error }, "Discord gateway error"));
  client.on(Events.Error, (error) => options.log.error({ err: error }, "A Discord event could not be handled"));
}

function forwardEvents(client: Client, { events, servers, stop, onInteraction }: SessionOptions): void {
  client.on(Events.ClientReady, () => events.ready([...client.guilds.cache.keys()]));
  // discord.js reports the start and the end of an outage under other names than these two.
  client.on(Events.GuildDelete, (guild) => events.botRemoved(guild.id));
  client.on(Events.GuildCreate, async (guild) => {
    const channelId = await greetChannelId(guild, servers);
    if (client.guilds.cache.has(guild.id) && !stop.aborted) events.botJoined(guild.id, channelId);
  });
  // The client's own events hold interactions back, and drop joins, while it waits up to 15 seconds for its servers.
  client.ws.on(GatewayDispatchEvents.InteractionCreate, onInteraction);
  client.ws.on(GatewayDispatchEvents.GuildMemberAdd, (member) => events.memberJoined(member.guild_id, member.user.id));
  client.ws.on(GatewayDispatchEvents.GuildMemberUpdate, (member) =>
    events.memberChanged(member.guild_id, viewMember(member)),
  );
}

/** The channel for Discord's own welcome messages, or else the topmost text channel. */
async function greetChannelId(guild: Guild, servers: Servers): Promise<string | undefined> {
  const server = await servers.server(guild.id);
  if (server.status !== "ok") return undefined;
  const open = server.channels
    .filter(({ id, missing }) => missing.length === 0 && guild.channels.cache.get(id)?.type === ChannelType.GuildText)
    .map(({ id }) => id);
  return open.find((id) => id === guild.systemChannelId) ?? open[0];
}
