import { silentPing } from "../../announcements/ping.ts";
import type { Servers, ServerView } from "../../messages/servers.ts";
import { allTargets, splitDestination } from "../../outbox/destination.ts";
import { dangerOf, obstacleTo } from "../../roles/safety.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { connectionOf } from "../connections.ts";
import { examineApplication } from "./application.ts";
import { type Finding, fault, fine, warning } from "./finding.ts";

export async function examineDiscord(services: Services, shop: Shop): Promise<Finding[]> {
  const { servers } = services;
  if (!servers)
    return services.slack
      ? []
      : [
          warning(
            "Neither Discord nor Slack is connected.",
            "Set DISCORD_TOKEN or SLACK_BOT_TOKEN in .env, and restart.",
          ),
        ];
  const application = await servers.application();
  if (application.status !== "ok") return [fault(application.problem)];
  const findings = examineApplication(application, await connectionOf(services, "Discord"), shop);
  const invite = `Invite it with ${application.inviteUrl} and run /setup start there.`;
  if (!shop.serverId) return [...findings, warning("This shop has no Discord server yet.", invite)];
  const server = await servers.server(shop.serverId);
  if (server.status === "trouble") return [...findings, fault(server.problem)];
  if (server.status === "absent")
    return [...findings, fault({ cause: "The bot is not in this shop's server.", fix: invite })];
  return [
    ...findings,
    ...(await examineChannels(services, servers, shop, server)),
    ...examinePings(shop, server),
    ...examineRoles(shop, server),
  ];
}

async function examineChannels(
  { config }: Services,
  servers: Servers,
  shop: Shop,
  server: ServerView,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  if (!shop.staffChannelId)
    findings.push(warning("There is no staff channel, so Discord shows no sales or warnings.", "Run /setup channels."));
  const places = allTargets(shop, config).map(({ destination }) => splitDestination(destination));
  for (const id of new Set(places.filter(({ platform }) => platform === "discord").map(({ channelId }) => channelId))) {
    const listed = server.channels.find((channel) => channel.id === id);
    // An archived thread is not in the server's list.
    const channel = listed ? { status: "ok" as const, ...listed } : await servers.channel(shop.serverId ?? "", id);
    if (channel.status === "trouble") findings.push(fault(channel.problem));
    else if (channel.status === "absent") findings.push(lostChannel(shop, id));
    else if (channel.missing.length > 0) {
      findings.push(
        fault({
          cause: `The bot lacks ${channel.missing.join(", ")} in #${channel.name}.`,
          fix: "Allow it under Edit Channel → Permissions.",
        }),
      );
    } else if ([shop.staffChannelId, shop.warningChannel?.channelId].includes(id) && channel.visibleToEveryone) {
      findings.push(
        warning(
          `Everyone can read the staff channel #${channel.name}, which names your buyers.`,
          "Make it private, and let the bot in.",
        ),
      );
    } else if (!channel.canReadHistory) {
      findings.push(
        warning(
          `The bot cannot read history in #${channel.name}, so a crash could repeat a post.`,
          "Allow it Read Message History there.",
        ),
      );
    } else findings.push(fine(`The bot can post in #${channel.name}.`));
  }
  return findings;
}

/** Discord's list leaves out a channel that the bot cannot view, so hidden and deleted look alike. */
function lostChannel(shop: Shop, id: string): Finding {
  const letIn = "If it still exists, open Edit Channel → Permissions, add the bot and allow View Channel.";
  const otherwise =
    id === shop.warningChannel?.channelId
      ? "choose another for the warnings with /setup feed"
      : "choose another with /setup channels, or remove its route with /announce remove";
  return id === shop.staffChannelId
    ? fault({
        cause: `The staff channel ${id} is deleted or hidden from the bot, so Discord shows no sales or warnings.`,
        fix: `${letIn} Otherwise choose another with /setup channels.`,
      })
    : fault({
        cause: `The channel ${id} is deleted or hidden from the bot.`,
        fix: `${letIn} Otherwise ${otherwise}.`,
      });
}

function examinePings(shop: Shop, server: ServerView): Finding[] {
  return shop.routes.flatMap(({ channelId, pingRoleId }) => {
    const channel = server.channels.find(({ id }) => id === channelId);
    const silent = channel && pingRoleId && silentPing(server, channel, pingRoleId);
    return silent ? [warning(silent.cause, silent.fix)] : [];
  });
}

function examineRoles(shop: Shop, server: ServerView): Finding[] {
  const roleIds = [...new Set(shop.roleRules.map((rule) => rule.roleId))];
  const obstacles = roleIds.flatMap((roleId) =>
    [obstacleTo(server, shop.serverId, roleId) ?? [], dangerOf(server, roleId) ?? []].flat(),
  );
  if (obstacles.length > 0) return [...new Map(obstacles.map((problem) => [problem.cause, fault(problem)])).values()];
  return roleIds.length > 0 ? [fine("The bot can give every role in your rules.")] : [];
}
