import { EventEmitter, once } from "node:events";
import type { Server } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import type { Workspace } from "./workspace.ts";

export function serveSockets(workspace: Workspace, server: Server) {
  const sockets = new WebSocketServer({ noServer: true });
  const streams = new Set<Duplex>();
  const events = new EventEmitter().setMaxListeners(0);
  const awaitingAck = new Map<
    string,
    { socket: WebSocket; resolve(payload: unknown): void; reject(error: Error): void }
  >();
  const open = () => [...sockets.clients].filter((socket) => socket.readyState === socket.OPEN);
  const pings = setInterval(() => {
    for (const socket of open()) socket.ping();
  }, 10_000).unref();

  server.on("upgrade", (req, stream, head) => {
    streams.add(stream);
    stream.on("error", () => {}).on("close", () => streams.delete(stream));
    const fault = workspace.fault?.("socket");
    if (fault === "hang") stream.resume().on("end", () => stream.destroy());
    else if (fault || open().length >= 10) stream.destroy();
    else sockets.handleUpgrade(req, stream, head, greet);
  });

  function greet(socket: WebSocket) {
    socket.on("error", () => {});
    socket.on("message", (data) => acknowledged(String(data)));
    socket.on("close", () => {
      for (const waiter of awaitingAck.values()) {
        if (waiter.socket === socket) waiter.reject(new Error("The socket closed before the acknowledgement"));
      }
    });
    socket.send(JSON.stringify({ type: "hello", num_connections: open().length }));
    events.emit("connected");
  }

  function acknowledged(frame: string) {
    const { envelope_id, payload } = JSON.parse(frame);
    const waiter = awaitingAck.get(envelope_id);
    awaitingAck.delete(envelope_id);
    if (waiter) waiter.resolve(payload);
    else workspace.violations.push("socket: an acknowledgement of no envelope, or a second one");
  }

  function dropSockets() {
    for (const socket of sockets.clients) socket.terminate();
    for (const stream of streams) stream.destroy();
  }

  return {
    dropSockets,
    socketCount: () => streams.size,
    async connected() {
      if (open().length === 0) await once(events, "connected");
    },
    /** Asks for new connections, as Slack does every few hours. */
    recycleSockets() {
      for (const socket of open()) socket.send(JSON.stringify({ type: "disconnect", reason: "refresh_requested" }));
    },
    /** Resolves with the acknowledgement's payload. */
    send(type: string, payload: object) {
      return new Promise<unknown>((resolve, reject) => {
        const socket = open().at(-1);
        if (!socket) throw new Error("No socket is open: await connected(), or set eventsUrl");
        const envelope_id = workspace.nextId("E");
        awaitingAck.set(envelope_id, { socket, resolve, reject });
        socket.send(JSON.stringify({ type, envelope_id, payload, accepts_response_payload: true }));
      });
    },
    close() {
      clearInterval(pings);
      dropSockets();
      sockets.close();
    },
  };
}
export type Sockets = ReturnType<typeof serveSockets>;
