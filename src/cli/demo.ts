import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startBot } from "../app.ts";
import type { Command } from "../chat/command.ts";
import { loadConfig, parseConfig } from "../config.ts";
import { EVENT_KINDS } from "../marketplaces/events.ts";
import { createLog, type Io } from "./io.ts";
import { stopSignal } from "./serve.ts";
import { sendSample } from "./simulate.ts";

/** Takes only the address from the real settings, so it cannot touch real data or call a service. */
export async function demo(commands: Command[], io: Io): Promise<number> {
  const { PORT, HOST, LOG_LEVEL } = loadConfig();
  const signalled = stopSignal();
  const DATA_DIR = await mkdtemp(join(tmpdir(), "shopbell-demo-"));
  const secret = randomBytes(16).toString("hex");
  const config = parseConfig({
    PORT: String(PORT),
    HOST,
    LOG_LEVEL,
    DATA_DIR,
    POLYMART_WEBHOOK_SECRETS: secret,
    PATCHKIT_WEBHOOK_TOKEN: secret,
  });
  try {
    const bot = await startBot({ config, log: createLog(config) }, commands, io.print);
    io.print(`Shopbell is listening on ${bot.url} with sample data. Press Ctrl+C to stop and discard it.\n`);
    for (const kind of EVENT_KINDS) await sendSample(bot.url, kind, secret, { now: Date.now(), test: false });
    await signalled;
    await bot.stop();
  } finally {
    await rm(DATA_DIR, { recursive: true, force: true });
  }
  return 0;
}
