import type { Problem } from "../../base/problem.ts";
import { type Failure, isTransient } from "./failure.ts";

const APP = "Open your app at https://api.slack.com/apps";
const WAIT = "Shopbell keeps trying. If this lasts, check this machine's connection and https://slack-status.com.";
const REPORT = "Please report this to the Shopbell project, with the error's name.";

export function problemOf({ kind, detail }: Failure, channelId?: string): Problem {
  const channel = channelId ? `the Slack channel ${channelId}` : "the Slack channel";
  const wording: Record<Failure["kind"], [cause: string, fix: string]> = {
    token: [
      "Slack refused the bot token",
      `${APP}, copy the Bot User OAuth Token (xoxb-…) from OAuth & Permissions into SLACK_BOT_TOKEN, and restart Shopbell.`,
    ],
    scope: ["The Slack app lacks a permission", scopeFix("the scopes listed in slack-app-manifest.json")],
    "no-channel": [
      `The bot cannot find ${channel}`,
      "If the channel is private, type /invite @Shopbell in it. Otherwise click its name in Slack, copy the channel ID from the bottom of the About tab, and use that (for example in SLACK_CHANNEL_ID).",
    ],
    "not-in-channel": [`The bot is not a member of ${channel}`, "Type /invite @Shopbell in that channel."],
    archived: [
      `Somebody archived ${channel}`,
      "Unarchive it and type /invite @Shopbell in it, or choose another channel.",
    ],
    restricted: [
      `The workspace does not let the bot post in ${channel}`,
      "Allow Shopbell under the channel's Settings → Posting permissions, or choose another channel.",
    ],
    payload: ["Slack refused the message's content", `If you changed this event's template, reset it. ${REPORT}`],
    "rate-limited": ["Slack asked Shopbell to slow down", "Nothing to do: Shopbell waits and tries again."],
    unavailable: ["Slack cannot be reached", WAIT],
    unconfirmed: ["Slack did not answer properly", WAIT],
    "wrong-address": [
      "Something other than Slack's API answered",
      "Remove or correct SLACK_API_URL and restart Shopbell. If it is not set, look for a firewall that blocks slack.com.",
    ],
    refused: ["Slack refused the request", `Run shopbell doctor. If it finds nothing: ${REPORT}`],
  };
  const [cause, fix] = wording[kind];
  return { code: `slack-${kind}`, cause: `${cause} (${detail}).`, fix };
}

export function missingScope(scope: string, consequence: string): Problem {
  return {
    code: "slack-scope",
    cause: `The Slack app lacks the ${scope} scope, so ${consequence}.`,
    fix: scopeFix(scope),
  };
}

/** Why no Socket Mode connection could be opened. That call uses the app token, not the bot's. */
export function socketProblem(failure: Failure): Problem {
  if (isTransient(failure) || failure.kind === "wrong-address") return problemOf(failure);
  return {
    code: "slack-app-token",
    cause: `Slack refused the app token (${failure.detail}), so /shopbell does not work.`,
    fix: `${APP} and switch Socket Mode on. Under Basic Information → App-Level Tokens, make a token (xapp-…) with connections:write, put it in SLACK_APP_TOKEN, and restart Shopbell.`,
  };
}

export const WRONG_SIGNATURE: Problem = {
  code: "slack-signature",
  cause: "Every Slack command so far had a signature that did not match.",
  fix: `${APP}, copy the Signing Secret from Basic Information into SLACK_SIGNING_SECRET, and restart Shopbell. Check this machine's clock too.`,
};

export const COMMANDS_OFF: Problem = {
  code: "slack-commands-off",
  cause: "Shopbell can post to Slack, but has no way to receive /shopbell.",
  fix: "Set SLACK_APP_TOKEN (Socket Mode) or SLACK_SIGNING_SECRET (HTTP), and restart Shopbell.",
};

function scopeFix(scopes: string): string {
  return `${APP}, add ${scopes} under OAuth & Permissions → Bot Token Scopes, and reinstall the app to the workspace.`;
}
