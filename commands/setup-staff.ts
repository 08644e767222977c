import { refused } from "../src/base/outcome.ts";
import { type Action, action } from "../src/chat/command.ts";
import { chooseFeed, feedCard } from "../src/setup/feed.ts";
import { chooseSupportRole, supportCard } from "../src/setup/support.ts";
import { NO_DISCORD } from "../src/shops/channels.ts";
import { FEED_KINDS, FEED_NAMES, type FeedKind } from "../src/shops/feed.ts";
import { hasDiscord } from "../src/shops/wording.ts";

const SWITCHES = Object.fromEntries(
  FEED_NAMES.map((kind) => [kind, { type: "boolean", description: FEED_KINDS[kind] }]),
) as Record<FeedKind, { type: "boolean"; description: string }>;

/** The parts of /setup that are about staff. */
export const staffActions: Record<string, Action> = {
  feed: action({
    description: "Choose what the staff channel gets, and where warnings go",
    options: { ...SWITCHES, warnings: { type: "channel", description: "A private channel for warnings" } },
    async run({ services, shop }, choices) {
      const chosen = await chooseFeed(services, shop, choices);
      return chosen.status === "ok" ? feedCard(services, chosen.shop) : chosen;
    },
  }),
  support: action({
    fits: hasDiscord,
    description: "Choose a role that may look customers up, but may not change anything",
    options: {
      role: { type: "role", description: "The role of your helpers" },
      remove: { type: "boolean", description: "Stop using a support role" },
    },
    async run({ services, shop }, { role, remove }) {
      if (!hasDiscord(shop, services.config)) return NO_DISCORD;
      if (role && remove) return refused("Give a role, or remove the present one, but not both.");
      if (!role && !remove) return supportCard(shop.supportRoleId);
      const chosen = await chooseSupportRole(services, shop, role);
      return chosen.status === "ok" ? supportCard(role) : chosen;
    },
  }),
};
