import pino from "pino";
import { startGateway } from "../../../src/chat/discord/gateway.ts";
import { createDiscord } from "../../../src/chat/discord/rest.ts";

// A bot that stops when its input ends. It never calls process.exit, so whatever is left behind keeps it alive.
const [apiUrl = "", token = ""] = process.argv.slice(2);
const settings = { apiUrl, token, clock: Date.now, log: pino({ level: "silent" }) };
const ignore = () => {};
const gateway = startGateway({
  ...settings,
  ...createDiscord(settings),
  dispatcher: { commands: [], begin: () => ({ run: async () => ({ cards: [] }) }), suggest: async () => [] },
  events: { ready: ignore, botJoined: ignore, botRemoved: ignore, memberJoined: ignore, memberChanged: ignore },
});
process.stdin.resume().on("end", () => gateway.stop());
