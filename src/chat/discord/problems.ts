import type { Problem } from "../../base/problem.ts";
import { CONNECTION_CODES } from "../../messages/servers.ts";
import { clip } from "../../messages/text/shorten.ts";
import { CODES, type Failure } from "./failure.ts";

type Wording = Partial<Record<number, Problem>>;

export const BAD_TOKEN: Problem = {
  code: "discord-token",
  cause: "Discord does not accept the bot token.",
  fix: "At https://discord.com/developers/applications open your application, then Bot, and press Reset Token. Put the new token in DISCORD_TOKEN and restart Shopbell.",
};

export const BANNED: Problem = {
  code: CONNECTION_CODES.banned,
  cause:
    "Discord has banned this host's IP address for a time, so commands do not work, and posts and role changes are waiting. On a shared host, another customer's bot is the usual cause.",
  fix: "Shopbell tries again every 3 minutes, and a restart does not help. A ban can last a day. If it returns, ask your host for an IP address of your own, or move to another host.",
};

const NOT_IN_SERVER: Problem = {
  code: "not-in-server",
  cause: "The bot is not in the Discord server.",
  fix: "Invite it again with the link that Shopbell prints when it starts.",
};

/** A new route would not help, since a failed message is replayed along its own. */
const CHOOSE_ANOTHER = "Choose another channel with /setup channels, or edit the route on the /dashboard.";
const REPORT = "If it keeps happening, update Shopbell or report it with this message.";

export function explain(failure: Failure, wording: Wording = {}): Problem {
  if (failure.kind === "bad-token") return BAD_TOKEN;
  if (failure.kind === "unavailable")
    return failure.code === CODES.addressBanned ? BANNED : unavailable(failure.message);
  const known = failure.code === undefined ? undefined : wording[failure.code];
  if (known) return known;
  if (failure.kind === "rate-limited") {
    return {
      code: "discord-rate-limit",
      cause: "Discord asked the bot to slow down.",
      fix: "You need to do nothing. Shopbell waits and tries again.",
    };
  }
  const code = failure.code === undefined ? "" : ` (code ${failure.code})`;
  return { code: "discord-refused", cause: `Discord refused${code}: ${clip(failure.message, 300)}`, fix: REPORT };
}

export function unavailable(reason: string): Problem {
  return {
    code: "discord-unavailable",
    cause: `Discord is not answering properly (${reason}).`,
    fix: "This usually passes by itself. If it lasts, check https://discordstatus.com and this machine's connection.",
  };
}

export function badChannelId(): Problem {
  return {
    code: "channel-id",
    cause: "The channel's ID is not a Discord ID, which has 17 to 19 digits.",
    fix: "Choose the channel with /setup channels, or turn on Developer Mode in Discord, right-click the channel and press Copy Channel ID.",
  };
}

export function postWording(channelId: string): Wording {
  const channel = `Discord channel ${channelId}`;
  const say = (code: string, cause: string, fix: string): Problem => ({ code, cause, fix });
  const wrongType = say("channel-type", `The ${channel} does not take messages.`, CHOOSE_ANOTHER);
  const closed = say(
    "thread-closed",
    `The Discord thread ${channelId} is locked or closed.`,
    `Right-click the thread and unlock or open it. Or: ${CHOOSE_ANOTHER}`,
  );
  return {
    [CODES.unknownServer]: NOT_IN_SERVER,
    [CODES.unknownChannel]: say("channel-deleted", `The ${channel} does not exist any more.`, CHOOSE_ANOTHER),
    [CODES.noAccess]: say(
      "channel-hidden",
      `The bot cannot see the ${channel}.`,
      "Check that the bot is in that server. Then open Edit Channel, Permissions, add the bot and allow View Channel.",
    ),
    [CODES.noPermission]: say(
      "channel-permission",
      `The bot may not post in the ${channel}.`,
      "Open Edit Channel, Permissions, add the bot and allow Send Messages, Embed Links and, for a thread, Send Messages in Threads.",
    ),
    [CODES.notTextChannel]: wrongType,
    [CODES.wrongChannelType]: wrongType,
    [CODES.forumNeedsPost]: wrongType,
    [CODES.threadArchived]: closed,
    [CODES.threadLocked]: closed,
    [CODES.tagRequired]: say(
      "forum-tag",
      `The Discord forum ${channelId} requires a tag, and has none that the bot may use.`,
      "Open Edit Channel and add a tag that is not limited to moderators, or stop requiring tags.",
    ),
    [CODES.slowMode]: say(
      "slow-mode",
      `Slowmode is delaying posts in the ${channel}.`,
      "To post without delay, open Edit Channel and turn Slowmode off.",
    ),
    [CODES.autoMod]: say(
      "automod",
      `AutoMod blocked a message in the ${channel}.`,
      "Open Server Settings, AutoMod, and exempt the bot's role or this channel from the rule.",
    ),
    [CODES.linkFilter]: say(
      "link-blocked",
      "Discord blocked a link in the message as harmful.",
      "Remove the link from the changelog, or from the template with /announce template.",
    ),
    [CODES.emptyMessage]: say("message-empty", "The message was empty.", "Give it text with /announce template."),
    [CODES.tooLarge]: say("message-too-large", "The message was too large.", "Shorten it with /announce template."),
  };
}

export const SERVER_WORDING: Wording = { [CODES.unknownServer]: NOT_IN_SERVER, [CODES.noAccess]: NOT_IN_SERVER };

export const MEMBER_LIST_WORDING: Wording = {
  [CODES.noAccess]: {
    code: "members-intent",
    cause: "Discord shows the list of members only to a bot that has the Server Members intent.",
    fix: "Whoever runs the bot must turn it on under Bot in Discord's developer portal, and restart Shopbell.",
  },
};

export function roleDeleted(roleId: string): Problem {
  return {
    code: "role-deleted",
    cause: `The role ${roleId} does not exist any more.`,
    fix: "Remove its rule with /role remove, and add another role with /role add.",
  };
}

export function roleWording(roleId: string): Wording {
  return {
    ...SERVER_WORDING,
    [CODES.unknownRole]: roleDeleted(roleId),
    [CODES.noPermission]: {
      code: "role-permission",
      cause: `The bot may not give or take the role ${roleId}.`,
      fix: "In Server Settings, Roles, drag the bot's role above that role and turn on its Manage Roles. Then run /role sync.",
    },
    [CODES.invalidRole]: {
      code: "role-invalid",
      cause: `Discord lets nobody give or take the role ${roleId}.`,
      fix: "Remove its rule with /role remove, and add an ordinary role with /role add.",
    },
    [CODES.twoFactorRequired]: {
      code: "two-factor",
      cause: "This server requires two-factor authentication for managing roles, and the bot's owner has none.",
      fix: "The owner of the Discord application must turn it on under User Settings, My Account. Then run /role sync.",
    },
  };
}

export const NEW_ROLE_WORDING: Wording = {
  ...roleWording(""),
  [CODES.noPermission]: {
    code: "role-permission",
    cause: "The bot may not create roles.",
    fix: "Turn on Manage Roles for the bot's role in Server Settings → Roles.",
  },
  [CODES.tooManyRoles]: {
    code: "role-limit",
    cause: "This server has as many roles as Discord allows.",
    fix: "Delete some, or choose a role that exists.",
  },
};

const NO_DIRECT_MESSAGES: Problem = {
  code: "direct-messages",
  cause: "They do not accept direct messages from the bot.",
  fix: "They can allow them in the server's Privacy Settings.",
};

export const DIRECT_WORDING: Wording = {
  [CODES.noDirectMessages]: NO_DIRECT_MESSAGES,
  [CODES.noSharedServer]: NO_DIRECT_MESSAGES,
};

export function channelElsewhere(channelId: string): Problem {
  return {
    code: "channel-elsewhere",
    cause: `The Discord channel ${channelId} is not in this shop's server.`,
    fix: `${CHOOSE_ANOTHER} If .env names it, change it there.`,
  };
}
