import { MARKETPLACES } from "../../marketplaces/index.ts";
import type { Services } from "../../services.ts";
import { HOME, type Shop } from "../../shops/shop.ts";
import { connectionOf } from "../connections.ts";
import { examineApiKey } from "./api-keys.ts";
import { examineBacklog } from "./backlog.ts";
import { examineClock } from "./clock.ts";
import { examineDiscord } from "./discord.ts";
import { type Finding, fault, fine, MARKS, warning } from "./finding.ts";
import { examineInbox } from "./inbox.ts";
import { examineWebhooks } from "./marketplaces.ts";
import { examineProducts } from "./products.ts";

/** Everything that the doctor finds, worst first. */
export async function examine(services: Services, shop: Shop): Promise<Finding[]> {
  return worstFirst((await Promise.all([examineRecords(services, shop), examineConnections(services, shop)])).flat());
}

/** The checks that need only the ledger, and so are always quick. */
export async function examineRecords(services: Services, shop: Shop): Promise<Finding[]> {
  return [
    ...examineInstallation(services, shop),
    ...(await examineWebhooks(services, shop)),
    ...(await examineInbox(services, shop)),
    ...(await examineBacklog(services, shop)),
  ];
}

/** The checks that call Discord, Slack and the marketplaces. */
export async function examineConnections(services: Services, shop: Shop): Promise<Finding[]> {
  return (
    await Promise.all([
      examineDiscord(services, shop),
      examineSlack(services, shop),
      examineProducts(services, shop),
      examineClock(services, shop),
      ...MARKETPLACES.map((marketplace) => examineApiKey(services, shop, marketplace)),
    ])
  ).flat();
}

export function worstFirst(findings: Finding[]): Finding[] {
  return Object.keys(MARKS).flatMap((level) => findings.filter((finding) => finding.level === level));
}

function examineInstallation({ config, shops }: Services, shop: Shop): Finding[] {
  const findings = shop.id === HOME ? config.warnings.map((text) => warning(text, "Edit .env and restart.")) : [];
  for (const text of shops.entry(shop.id)?.warnings ?? [])
    findings.push(warning(text, "Open the marketplace in /setup, press Replace secrets, and enter them again."));
  if (shop.id === HOME && shops.all().some(({ id, serverId }) => id !== HOME && !serverId)) {
    findings.push(
      warning(
        "DISCORD_GUILD_ID names a server that already had a shop of its own. Shopbell no longer looks after that shop's customers and roles.",
        "Remove DISCORD_GUILD_ID and restart to bring that shop back.",
      ),
    );
  }

  return findings;
}

async function examineSlack(services: Services, shop: Shop): Promise<Finding[]> {
  const { slack } = services;
  if (!slack || shop.id !== HOME) return [];
  const problems = await slack.check(shop.slackChannelId);
  if (problems.length > 0) return problems.map(fault);
  const commands = await connectionOf(services, "Slack");
  return [fine("Slack accepts the token."), ...commands.problems.map(({ cause, fix }) => warning(cause, fix))];
}
