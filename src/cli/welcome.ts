import { SECOND } from "../base/clock.ts";
import type { Problem } from "../base/problem.ts";
import { printable } from "../base/text.ts";
import { waitAtMost } from "../base/wait.ts";
import { marketplacesWith } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { checklistOf, stepsLeft } from "../setup/checklist.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { HOME } from "../shops/shop.ts";
import { operatorInvitation } from "./dashboard.ts";
import type { Io } from "./io.ts";

/** A service that is slower than this has its say after the steps. */
const PATIENCE_MS = 5 * SECOND;

/** What is wrong comes first, since no next step works until it is mended. */
export async function welcome(services: Services, { print }: Io): Promise<void> {
  const { config, shops } = services;
  print(`Data: ${config.DATABASE_URL ? "PostgreSQL" : config.DATA_DIR}`);
  const checks = [discordNews(services), slackNews(services)].map(async (news) => {
    for (const line of await news) if (!services.stopping.aborted) print(`\n${printable(line)}`);
  });
  await waitAtMost(PATIENCE_MS, Promise.all(checks));

  const home = shops.get(HOME);
  const todo = home ? stepsLeft(await checklistOf(services, home)) : [];
  const urls = marketplacesWith("webhook").map(({ id, name }) => `  ${name}  ${callbackUrl(services, id, HOME)}`);
  const parts = [
    todo.length > 0 && ["Next steps", ...todo.map((step, index) => `  ${index + 1}. ${step.title}. ${step.how}`)],
    [`Webhook URLs${config.POLL_SECONDS > 0 ? " (optional: with webhooks, news arrives sooner)" : ""}`, ...urls],
    home && [await dashboardLines(services)],
    [
      `Announcements appear below.${config.onPanel ? "" : " To see one now, run this in a second terminal: npm start -- simulate update"}`,
    ],
  ];
  print(parts.map((lines) => (lines ? `\n${lines.join("\n")}\n` : "")).join(""));
}

const describe = ({ cause, fix }: Problem): string => `❌ ${cause} ${fix}`;

async function discordNews({ servers }: Services): Promise<string[]> {
  const application = await servers?.application();
  if (!application) return [];
  return [
    application.status === "ok" ? `Invite the bot to Discord: ${application.inviteUrl}` : describe(application.problem),
  ];
}

async function slackNews({ slack, config }: Services): Promise<string[]> {
  return ((await slack?.check(config.SLACK_CHANNEL_ID)) ?? []).map(describe);
}

/** Output that is not a terminal ends up in a log, which is no place for a way in. */
async function dashboardLines(services: Services): Promise<string> {
  const hint = "For a sign-in link to the dashboard, run: npm start -- dashboard";
  return process.stdout.isTTY ? operatorInvitation(services, HOME).catch(() => hint) : hint;
}
