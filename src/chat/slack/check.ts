import type { WebClient } from "@slack/web-api";
import type { Problem } from "../../base/problem.ts";
import { failureOf } from "./failure.ts";
import { missingScope, problemOf } from "./problems.ts";

const WITHOUT_SCOPE = {
  "chat:write": "it cannot post announcements",
  commands: "/shopbell does not work",
  "users:read": "it cannot tell who is an admin, and refuses every command",
};

/** Looks at the token, its scopes and the channel. Posts nothing. */
export async function check(client: WebClient, channelId: string | undefined): Promise<Problem[]> {
  let granted: string[] | undefined;
  try {
    granted = (await client.auth.test()).response_metadata?.scopes;
  } catch (error) {
    return [problemOf(failureOf(error))];
  }
  const scopeProblems = Object.entries(WITHOUT_SCOPE)
    .filter(([scope]) => granted && !granted.includes(scope))
    .map(([scope, consequence]) => missingScope(scope, consequence));
  return channelId ? [...scopeProblems, ...(await checkChannel(client, channelId, granted))] : scopeProblems;
}

/** Only members may read a channel, so reading one message proves membership without a further scope. */
async function checkChannel(client: WebClient, channelId: string, granted: string[] = []): Promise<Problem[]> {
  try {
    await client.conversations.history({ channel: channelId, limit: 1 });
    return [];
  } catch (error) {
    const failure = failureOf(error);
    if (failure.kind !== "scope") return [problemOf(failure, channelId)];
    const consequence = "a message may be posted twice after an outage, and channel membership cannot be checked";
    const missing = ["channels:history", "groups:history"].filter((scope) => !granted.includes(scope));
    return [missing.length > 0 ? missingScope(missing.join(" or "), consequence) : problemOf(failure)];
  }
}
