import type { Span } from "../chat/card.ts";
import type { Config } from "../config.ts";
import { HOME, type Shop } from "../shops/shop.ts";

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

/** The places that get every event and the bot's own warnings, and the only ones that may learn who a buyer is. */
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

export function mentionOf(destination: string): Span {
  const { platform, channelId } = splitDestination(destination);
  if (platform === "terminal") return { text: "the terminal" };
  return { mention: platform === "slack" ? "slack-channel" : "channel", id: channelId };
}
