import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { serveSockets } from "./socket-mode.ts";
import { addUser } from "./user.ts";
import { serve } from "./web-api.ts";
import { addChannel, createWorkspace } from "./workspace.ts";

export type { Answer } from "./user.ts";
export type { Fault } from "./workspace.ts";
export type SlackStandIn = Awaited<ReturnType<typeof startSlack>>;

/** A loopback Slack: the Web API, Socket Mode and response URLs, with the service's limits and deadlines. */
export async function startSlack() {
  const workspace = createWorkspace();
  const server = createServer({ keepAliveTimeout: 60_000 }, (req, res) => serve(workspace, req, res));
  const sockets = serveSockets(workspace, server);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  workspace.origin = `http://127.0.0.1:${port}`;

  async function goDown() {
    const closed = new Promise((resolve) => server.close(resolve));
    sockets.dropSockets();
    server.closeAllConnections();
    await closed;
  }

  return Object.assign(workspace, {
    apiUrl: `${workspace.origin}/api/`,
    connected: sockets.connected,
    socketCount: sockets.socketCount,
    dropSockets: sockets.dropSockets,
    recycleSockets: sockets.recycleSockets,
    addChannel: (options?: Parameters<typeof addChannel>[1]) => addChannel(workspace, options),
    addUser: (options?: Parameters<typeof addUser>[2]) => addUser(workspace, sockets, options),
    /** Refuses connections until `comeBack`. */
    goDown,
    async comeBack() {
      await once(server.listen(port, "127.0.0.1"), "listening");
    },
    async close() {
      sockets.close();
      await goDown();
      const { violations } = workspace;
      if (violations.length > 0) throw new Error(`Slack would have refused:\n${violations.join("\n")}`);
    },
  });
}
