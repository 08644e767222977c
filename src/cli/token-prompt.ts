import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Bot } from "../app/bot.ts";
import { saveSetting } from "../app/env-file.ts";
import { openDiscord } from "../app/open.ts";
import { readDiscordToken } from "../app/read-config.ts";
import type { Config } from "../base/config.ts";
import { messageOf } from "../base/problem.ts";
import type { Io } from "./io.ts";

const OFFER = `To connect Discord now, open https://discord.com/developers/applications, choose or create your application,
open Bot and press Reset Token. Shopbell keeps running while you do this.`;
const ASK = "Paste the bot token and press Enter. It stays hidden. To skip this, just press Enter.";

/** A game panel attaches a terminal too, but nobody sits at it, and its console keeps what is typed. */
export function canAskForToken({ DISCORD_TOKEN, onPanel }: Config): boolean {
  const attended = process.stdin.isTTY && process.stdout.isTTY && !onPanel && !process.env.CI;
  return !DISCORD_TOKEN && attended && inForeground();
}

/** After `npm start &`, touching the terminal would have the system freeze the whole bot. */
function inForeground(): boolean {
  if (process.platform === "win32") return true;
  try {
    if (process.platform === "linux") {
      const [, , group, , , front] = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1)?.split(" ") ?? [];
      // Without a controlling terminal, there is no job control to fear.
      return front === group || front === "-1";
    }
    const groups = execFileSync("ps", ["-o", "pgid=", "-o", "tpgid=", "-p", String(process.pid)], { encoding: "utf8" });
    return new Set(groups.trim().split(/\s+/)).size === 1;
  } catch {
    return false;
  }
}

/** Asks until Discord accepts a token, the seller skips, or the bot stops. Returns whether it connected. */
export async function askForToken(bot: Bot, { print }: Io): Promise<boolean> {
  const { stopping } = bot.services;
  if (stopping.aborted) return false;
  // With no output, nothing that is typed is shown.
  const lines = createInterface({ input: process.stdin, terminal: true, historySize: 0, signal: stopping });
  // The terminal no longer turns Ctrl+C into a signal.
  lines.on("SIGINT", () => process.emit("SIGINT"));
  try {
    print(`${OFFER}\n${ASK}`);
    for await (const line of lines) {
      if (!line.trim()) break;
      const token = readDiscordToken(line);
      const mistake = await mistakeIn(bot, token);
      if (stopping.aborted) return false;
      if (!mistake) {
        print(await save(token));
        await bot.connectDiscord(token);
        return true;
      }
      print(`${mistake}\n${ASK}`);
    }
  } finally {
    lines.close();
  }
  if (!stopping.aborted) print("Skipped. To connect Discord later, set DISCORD_TOKEN in .env or start Shopbell again.");
  return false;
}

async function mistakeIn({ services }: Bot, token: string): Promise<string | undefined> {
  const copy = "Open the Bot page, press Reset Token and copy what it shows.";
  if (/^\d+$/.test(token)) return `That is the application's ID, not the bot token. ${copy}`;
  if (/^[\da-f]{64}$/.test(token)) return `That is the application's public key, not the bot token. ${copy}`;
  if (!/^[\w.+/=-]{1,200}$/.test(token)) return `That is not a bot token. ${copy}`;
  const answer = await (await openDiscord(services, token)).servers.application();
  if (answer.status === "ok") return undefined;
  const { code, cause, fix } = answer.problem;
  return `${cause} Nothing was saved. ${code === "discord-token" ? copy : fix}`;
}

function save(token: string): Promise<string> {
  return saveSetting(process.cwd(), "DISCORD_TOKEN", token).then(
    (path) => `Discord accepts the token, and it is saved in ${path}.`,
    (error) =>
      `Discord accepts the token, but it could not be saved (${messageOf(error)}). It works until Shopbell stops, so set DISCORD_TOKEN yourself before the next start.`,
  );
}
