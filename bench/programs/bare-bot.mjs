// The least that a bot of this kind can be: it logs in with discord.js and listens with express.
import { once } from "node:events";
import { Client, Events, GatewayIntentBits } from "discord.js";
import express from "express";

const [token, api] = process.argv.slice(2);

const client = new Client({ intents: GatewayIntentBits.Guilds, rest: { api } });
await Promise.all([once(client, Events.ClientReady), client.login(token)]);
express().listen(0, "127.0.0.1", () => process.send(process.pid));
process.on("disconnect", () => process.exit());
