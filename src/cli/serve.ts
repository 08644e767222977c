import { type Bot, startBot } from "../app/bot.ts";
import { loadConfig } from "../app/read-config.ts";
import { messageOf } from "../base/problem.ts";
import type { Command } from "../chat/command.ts";
import { marketplacesWith } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { checklistOf } from "../setup/checklist.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { HOME } from "../shops/shop.ts";
import { operatorInvitation } from "./dashboard.ts";
import { createLog, type Io } from "./io.ts";

export async function serve(commands: Command[], io: Io): Promise<number> {
  const config = loadConfig();
  const log = createLog(config);
  const signalled = stopSignal();
  // Intake outranks whatever a chat library failed to catch.
  process.on("unhandledRejection", (error) => log.error(`Unexpected error: ${messageOf(error)}`));
  for (const warning of config.warnings) log.warn(warning);

  const bot = await startBot({ config, log }, commands, io.print);
  void welcome(bot, io);
  await signalled;
  log.info("Stopping: finishing what is in progress.");
  await bot.stop();
  return 0;
}

/** Keeps listening, because Ctrl+C under npm arrives twice and the second must not cut the drain short. */
export function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
}

async function welcome({ services, url }: Bot, { print }: Io): Promise<void> {
  const { config, shops, servers } = services;
  const lines = [
    `Shopbell is listening on ${url}`,
    `Data: ${config.DATABASE_URL ? "PostgreSQL" : config.DATA_DIR}`,
    "",
    "Webhook URLs",
  ];
  for (const { id, name } of marketplacesWith("webhook")) lines.push(`  ${name}  ${callbackUrl(services, id, HOME)}`);
  const home = shops.get(HOME);
  const todo = home ? (await checklistOf(services, home)).filter((step) => !step.done) : [];
  if (todo.length > 0)
    lines.push("", "Next steps", ...todo.map((step, index) => `  ${index + 1}. ${step.title}. ${step.how}`));
  if (home) lines.push("", await dashboardLines(services));
  print([...lines, "", "Announcements appear below. To see one now: npm start -- simulate update", ""].join("\n"));

  const application = await servers?.application();
  if (application?.status === "ok") print(`Invite the bot to Discord: ${application.inviteUrl}`);
  else if (application) print(`No Discord invite link yet. ${application.problem.cause} ${application.problem.fix}`);
}

/** Output that is not a terminal ends up in a log, which is no place for a way in. */
async function dashboardLines(services: Services): Promise<string> {
  const hint = "For a sign-in link to the dashboard: npm start -- dashboard";
  return process.stdout.isTTY ? operatorInvitation(services, HOME).catch(() => hint) : hint;
}
