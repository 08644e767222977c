import type { Outside } from "../../test/support/outside.ts";
import { launch } from "../../test/support/process.ts";
import { type EventDetails, polymartBody, signed } from "../../test/support/webhooks.ts";
import { own } from "./cleanup.ts";
import { withLedger } from "./ledger.ts";
import { until } from "./timing.ts";

export interface RunningBot {
  url: string;
  pid: number | undefined;
  /** Resolves once no event, role change or message is left to do. */
  idle(): Promise<void>;
  /** Sends one signed webhook, and rejects unless it is acknowledged. */
  send(event: string, details?: EventDetails): Promise<void>;
  stop(): Promise<void>;
}

type Group = Exclude<keyof Outside["env"], "base">;

const WORK_LEFT = `select exists (select 1 from inbox) or exists (select 1 from role_jobs)
  or exists (select 1 from deliveries where state = 'pending')`;

/** The built program as a process of its own, once it is ready and connected to the chats that it is `using`. */
export async function startBot(outside: Outside, using: Group[]): Promise<RunningBot> {
  const groups = using.map((group) => outside.env[group]);
  const env = Object.assign({}, outside.env.base, outside.env.webhooks, ...groups);
  const bot = launch([], { env, cwd: outside.folder });
  own(bot.child);
  const url = await bot.listening;
  // Announcements are still printed and read, but not kept.
  bot.child.stdout.removeAllListeners("data").resume();
  await fetchOk(`${url}/readyz`);
  if (using.includes("discord")) await outside.discord.connected();
  if (using.includes("slack")) await outside.slack.connected();
  return {
    url,
    pid: bot.child.pid,
    idle: () =>
      withLedger(outside, (read) =>
        until("the bot to finish its work", async () => !(await read(WORK_LEFT))[0], 180_000),
      ),
    async send(event, details) {
      await fetchOk(`${url}/webhooks/polymart/home`, signed(polymartBody(event, details)));
    },
    async stop() {
      const code = await bot.kill("SIGTERM");
      if (code !== 0) throw new Error(`Shopbell ended with ${code}:\n${bot.output.stderr}`);
      await until("the chats to be left", () => outside.discord.gatewaySockets() + outside.slack.socketCount() === 0);
    },
  };
}

/** The body of a 200. Anything else is a failure, never a fast answer. */
export async function fetchOk(url: string, init?: RequestInit): Promise<string> {
  const response = await fetch(url, { redirect: "manual", ...init });
  const text = await response.text();
  if (response.status !== 200) throw new Error(`${url} answered ${response.status}: ${text.slice(0, 200)}`);
  return text;
}
