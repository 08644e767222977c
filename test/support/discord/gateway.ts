import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import { applicationPayload, botPayload, guildCreatePayload } from "./payloads.ts";
import type { World } from "./world.ts";

export const INTENTS = { guilds: 1, members: 2 };
const NEVER_ENABLED_INTENTS = (1 << 8) | (1 << 15);
const KEPT_FOR_RESUME = 1000;

interface Session {
  id: string;
  intents: number;
  socket?: WebSocket;
  /** The client has read everything that opened the session. */
  settled: boolean;
  sequence: number;
  recent: { s: number; text: string }[];
}

interface Packet {
  op: number;
  d: { token: string; intents: number; session_id: string; seq: number };
}

export type Gateway = ReturnType<typeof createGateway>;

export function createGateway(world: World) {
  const server = new WebSocketServer({ noServer: true });
  const identifies: { intents: number }[] = [];
  let sessions: Session[] = [];

  function send(session: Session, t: string, d: unknown): void {
    const s = ++session.sequence;
    const text = JSON.stringify({ op: 0, t, s, d });
    if (session.recent.push({ s, text }) > KEPT_FOR_RESUME) session.recent.shift();
    session.socket?.send(text);
  }

  function attach(session: Session, socket: WebSocket, open: () => void): void {
    Object.assign(session, { socket, settled: false });
    socket.once("close", (code) => {
      if (session.socket !== socket) return;
      session.socket = undefined;
      if (code === 1000) sessions = sessions.filter((other) => other !== session);
    });
    open();
    socket.once("pong", () => {
      session.settled = true;
      world.events.emit("change");
    });
    socket.ping();
  }

  function identify(socket: WebSocket, { token, intents }: Packet["d"]): void {
    identifies.push({ intents });
    if (--world.settings.identifiesLeft < 0) world.violations.push("gateway: the day's identifies are used up");
    if (token !== world.token) return void socket.close(4004);
    const barred = NEVER_ENABLED_INTENTS | (world.settings.membersIntent ? 0 : INTENTS.members);
    if (intents & barred) return void socket.close(4014);
    const session: Session = { id: world.nextId(), intents, settled: false, sequence: 0, recent: [] };
    sessions = [...sessions.filter((other) => other.socket), session];
    const guilds = [...world.guilds.values()].filter(({ members }) => members.has(world.botId));
    attach(session, socket, () => {
      send(session, "READY", {
        v: 10,
        user: botPayload(world),
        guilds: guilds.map(({ id }) => ({ id, unavailable: true })),
        session_id: session.id,
        resume_gateway_url: `${world.origin.replace("http", "ws")}/socket`,
        application: { id: world.applicationId, flags: applicationPayload(world).flags },
        shard: [0, 1],
      });
      for (const guild of guilds) {
        if (guild.unavailable) send(session, "GUILD_DELETE", { id: guild.id, unavailable: true });
        else send(session, "GUILD_CREATE", guildCreatePayload(world, guild));
      }
    });
  }

  function resume(socket: WebSocket, { token, session_id, seq }: Packet["d"]): void {
    if (token !== world.token) return void socket.close(4004);
    const session = sessions.find(({ id }) => id === session_id);
    if (!session) return void socket.send(JSON.stringify({ op: 9, d: false }));
    attach(session, socket, () => {
      for (const { s, text } of session.recent) if (s > seq) socket.send(text);
      send(session, "RESUMED", {});
    });
  }

  function greet(socket: WebSocket): void {
    socket.on("error", () => {});
    socket.on("message", (text) => {
      const { op, d }: Packet = JSON.parse(String(text));
      if (op === 1) socket.send(JSON.stringify({ op: 11 }));
      else if (op === 2) identify(socket, d);
      else if (op === 6) resume(socket, d);
      else world.violations.push(`gateway: unexpected opcode ${op}`);
    });
    socket.send(JSON.stringify({ op: 10, d: { heartbeat_interval: 41_250 } }));
  }

  const live = () => sessions.filter(({ socket, settled }) => settled && socket && socket.readyState === socket.OPEN);

  return {
    identifies,
    isLive: () => live().length > 0,
    sockets: () => server.clients.size,
    upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
      const fault = world.settings.fault?.({ method: "GET", path: "/socket" });
      socket.on("error", () => {});
      if (!fault) server.handleUpgrade(request, socket, head, greet);
      else if (fault === "hang-after")
        server.handleUpgrade(request, socket, head, (open) => open.on("error", () => {}));
      else if (fault.startsWith("drop")) socket.destroy();
      else if (fault !== "hang") socket.end(`HTTP/1.1 ${fault.slice(0, 3)} Error\r\n\r\n`);
    },
    /** To every session that asked for the intent, including one that may yet resume. */
    broadcast(type: string, data: unknown, intent = INTENTS.guilds): void {
      for (const session of sessions) if (session.intents & intent) send(session, type, data);
    },
    /** Every copy of the bot that is connected gets it. */
    interact(data: unknown): void {
      if (live().length === 0) throw new Error("No bot is connected to the gateway. Await connected() first.");
      if (world.settings.interactionsEndpointUrl) return;
      for (const session of live()) send(session, "INTERACTION_CREATE", data);
    },
    /** Without a code the connection is cut. Unless `resumable`, the session is forgotten too. */
    drop({ code, resumable = true }: { code?: number; resumable?: boolean } = {}): void {
      if (!resumable) sessions = [];
      for (const socket of server.clients) {
        if (code) socket.close(code);
        else socket.terminate();
      }
    },
  };
}
