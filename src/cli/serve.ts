import { type Bot, startBot } from "../app/bot.ts";
import { loadConfig } from "../app/read-config.ts";
import { messageOf } from "../base/problem.ts";
import type { Command } from "../chat/command.ts";
import { createLog, type Io } from "./io.ts";
import { askForToken, canAskForToken } from "./token-prompt.ts";
import { welcome } from "./welcome.ts";

/** A game panel waits for this line, so it never changes. */
export const READY = "Shopbell is ready.";

export async function serve(commands: Command[], io: Io): Promise<number> {
  const config = loadConfig();
  const log = createLog(config);
  const signalled = stopSignal();
  // Intake outranks whatever a chat library failed to catch.
  process.on("unhandledRejection", (error) => log.error(`Unexpected error: ${messageOf(error)}`));
  for (const warning of config.warnings) log.warn(warning);

  const bot = await startBot({ config, log }, commands, (messages) => io.print(messages.join("\n")));
  io.print(`Shopbell is listening on ${bot.url}\n${READY}`);
  greet(bot, io).catch((error) => bot.services.stopping.aborted || log.error(`Unexpected error: ${messageOf(error)}`));
  await signalled;
  log.info("Stopping: finishing what is in progress.");
  await bot.stop();
  return 0;
}

/** Keeps listening, because Ctrl+C under npm or a panel arrives twice and the second must not cut the drain short. */
export function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
}

async function greet(bot: Bot, io: Io): Promise<void> {
  await welcome(bot.services, io);
  if (canAskForToken(bot.services.config) && (await askForToken(bot, io))) await welcome(bot.services, io);
}
