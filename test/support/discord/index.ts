import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { channelRoutes } from "./channel-routes.ts";
import { createDirect } from "./direct.ts";
import { createGateway } from "./gateway.ts";
import { createHandler } from "./http.ts";
import { createInteractions } from "./interactions.ts";
import { createServer } from "./server.ts";
import { serverRoutes } from "./server-routes.ts";
import type { ApiRequest, Settings } from "./types.ts";
import { createWorld } from "./world.ts";

export type { Channel } from "./channel.ts";
export type { Member } from "./member.ts";
export type { Server } from "./server.ts";
export type { Answer, Fault, Message } from "./types.ts";

export type Discord = Awaited<ReturnType<typeof startDiscord>>;

/** Discord's REST API, gateway and attachment host on a loopback port. The result's settings are writable. */
export async function startDiscord(options: Partial<Settings> = {}) {
  const settings: Settings = {
    clock: Date.now,
    membersIntent: true,
    publicBot: true,
    requireCodeGrant: false,
    nonceWindowMs: 3 * 60_000,
    rateLimit: { limit: 1_000_000, windowMs: 1000 },
    requestsPerSecond: 50,
    identifiesLeft: 1000,
    ...options,
  };
  const world = createWorld(settings);
  const gateway = createGateway(world);
  const interactions = createInteractions(world, gateway);
  const requests: ApiRequest[] = [];
  const channels = channelRoutes(world);
  const direct = createDirect(world, channels);
  const routes = { ...channels, ...direct.routes, ...serverRoutes(world, gateway), ...interactions.routes };
  const sockets = new Set<Socket>();

  const http = createHttpServer({ keepAliveTimeout: 120_000 }, createHandler(world, routes, requests));
  http.on("upgrade", gateway.upgrade);
  http.on("connection", (socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));
  await once(http.listen(0, "127.0.0.1"), "listening");
  world.origin = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;

  function throwIfViolated(): void {
    if (world.violations.length > 0) throw new Error(`Discord would refuse:\n${world.violations.join("\n")}`);
  }

  const discord = {
    apiUrl: `${world.origin}/api`,
    token: world.token,
    applicationId: world.applicationId,
    botId: world.botId,
    ownerId: world.ownerId,
    requests,
    direct,
    violations: world.violations,
    /** One entry for each identify, refused ones included. */
    identifies: gateway.identifies,
    commands: world.commands,
    /** "role" reports changes only, not repeats. */
    on: world.events.on.bind(world.events),
    gatewaySockets: gateway.sockets,
    dropGateway: gateway.drop,
    async connected(): Promise<void> {
      while (!gateway.isLive() || !world.registered) {
        throwIfViolated();
        await once(world.events, "change");
      }
    },
    addServer({ invited = true } = {}) {
      const server = createServer({ world, gateway, interactions });
      if (invited) server.invite();
      return server;
    },
    /** Rejects if any request was malformed. */
    async close(): Promise<void> {
      interactions.close();
      const closed = new Promise((resolve) => http.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
      throwIfViolated();
    },
  };
  return Object.assign(settings, discord);
}
