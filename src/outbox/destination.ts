import type { Config } from "../base/config.ts";
import type { Span } from "../messages/card.ts";
import type { FeedKind } from "../shops/feed.ts";
import type { Route } from "../shops/settings.ts";
import { HOME, routesOf, type Shop } from "../shops/shop.ts";

export const TERMINAL = "terminal";

/** `publish` is the second step for Discord's announcement channels. Its own lane keeps its low limit off the posts. */
export type Platform = "discord" | "publish" | "slack" | "terminal";

export function destinationOf(platform: Platform, channelId: string): string {
  return `${platform}:${channelId}`;
}

export function splitDestination(destination: string): { platform: Platform; channelId: string } {
  const [platform, channelId = ""] = destination.split(":");
  return { platform: platform as Platform, channelId };
}

export interface Target {
  destination: string;
  /** Lets a replay follow the route to wherever it leads by then. */
  routeId: string;
  pingRoleId?: string;
}

/** The staff channels and the terminal: the only places that may learn who a buyer is. */
export function staffTargets(shop: Shop, config: Config): Target[] {
  const targets: Target[] = [];
  if (shop.staffChannelId && config.DISCORD_TOKEN && shop.removedAt === undefined) {
    targets.push({ routeId: "staff", destination: destinationOf("discord", shop.staffChannelId) });
  }
  if (shop.slackChannelId && config.SLACK_BOT_TOKEN) {
    targets.push({ routeId: "slack", destination: destinationOf("slack", shop.slackChannelId) });
  }
  if (shop.id === HOME) targets.push({ routeId: TERMINAL, destination: TERMINAL });
  return targets;
}

/** The staff's places that want this kind. The terminal is the log, and gets all. */
export function feedTargets(shop: Shop, config: Config, kind: FeedKind | undefined): Target[] {
  const off = kind !== undefined && shop.feedOff.includes(kind);
  return staffTargets(shop, config).filter(({ destination }) => !off || destination === TERMINAL);
}

export const WARNING_ROUTE = "warnings";

/** The channel chosen for warnings, if there is one and its platform is connected. */
function warningTarget({ warningChannel, removedAt }: Shop, config: Config): Target | undefined {
  if (!warningChannel) return undefined;
  const { platform, channelId } = warningChannel;
  const connected = platform === "slack" ? config.SLACK_BOT_TOKEN : config.DISCORD_TOKEN && removedAt === undefined;
  return connected ? { routeId: WARNING_ROUTE, destination: destinationOf(platform, channelId) } : undefined;
}

/** The staff channel of the same platform as a destination. */
export function staffTargetBeside(shop: Shop, config: Config, destination: string): Target | undefined {
  const { platform } = splitDestination(destination);
  return staffTargets(shop, config).find((target) => splitDestination(target.destination).platform === platform);
}

/** A warning about a `broken` channel is not sent there. */
export function warningTargets(shop: Shop, config: Config, broken?: string): Target[] {
  const staff = staffTargets(shop, config).filter(({ destination }) => destination !== broken);
  const chosen = warningTarget(shop, config);
  if (!chosen || chosen.destination === broken) return staff;
  const replaced = staffTargetBeside(shop, config, chosen.destination);
  return [chosen, ...staff.filter(({ destination }) => destination !== replaced?.destination)];
}

export function mentionOf(destination: string): Span {
  const { platform, channelId } = splitDestination(destination);
  if (platform === "terminal") return { text: "the terminal" };
  return { mention: platform === "slack" ? "slack-channel" : "channel", id: channelId };
}

export function allTargets(shop: Shop, config: Config): Target[] {
  const forWarnings = warningTarget(shop, config);
  return [...routesOf(shop).map(targetOf), ...staffTargets(shop, config), ...(forWarnings ? [forWarnings] : [])];
}

export function targetOf({ id, platform, channelId, pingRoleId }: Route): Target {
  return { routeId: id, destination: destinationOf(platform, channelId), pingRoleId };
}
