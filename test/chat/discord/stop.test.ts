import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { type Discord, type Fault, startDiscord } from "../../support/discord/index.ts";

const CHILD = fileURLToPath(new URL("stop-child.ts", import.meta.url));

function failing(discord: Discord, path: string, fault: Fault): Promise<void> {
  return new Promise((reached) => {
    discord.fault = (request) => {
      if (request.path !== path) return undefined;
      reached();
      return fault;
    };
  });
}

const STATES: Record<string, (discord: Discord) => Promise<void>> = {
  connected: (discord) => discord.connected(),
  "waiting for an answer": (discord) => failing(discord, "/applications/@me", "hang"),
  "backing off": (discord) => failing(discord, "/socket", "500"),
  "in the handshake": (discord) => failing(discord, "/socket", "hang"),
  "waiting for the greeting": (discord) => failing(discord, "/socket", "hang-after"),
  async "about to resume"(discord) {
    await discord.connected();
    discord.dropGateway();
  },
};

test.for(Object.entries(STATES))("a bot stopped while %s exits cleanly by itself", async ([, reach]) => {
  const discord = await startDiscord();
  const child = spawn(process.execPath, ["--import", "tsx", CHILD, discord.apiUrl, discord.token]);
  onTestFinished(() => {
    child.kill("SIGKILL");
    return discord.close();
  });
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  await reach(discord);
  child.stdin.end();
  // Shorter than any timeout that could end a leftover request or socket for it.
  await expect.poll(() => child.exitCode, { timeout: 8000 }).not.toBeNull();
  expect({ code: child.exitCode, errors }).toEqual({ code: 0, errors: "" });
});
