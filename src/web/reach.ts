import { type Outcome, refused } from "../base/outcome.ts";
import { unwrap } from "../base/text.ts";
import { webUrl } from "../messages/text/urls.ts";
import type { Services } from "../services.ts";

/** From where a browser can reach the dashboard. */
export interface Reach {
  /** `PUBLIC_URL` leads to it. */
  anywhere: boolean;
  /** From the bot's own computer. Nobody sits at a game panel's. */
  locally: boolean;
  /** It listens beyond its own computer, at an address that the bot cannot know. */
  byHostAddress: boolean;
}

const isOwnComputer = (host: string): boolean => /^(?:localhost|127(?:\.\d+){3}|\[?::1\]?)$/i.test(host);
const leadsToItself = (url: string): boolean => {
  const { hostname } = new URL(url);
  return isOwnComputer(hostname) || hostname === "0.0.0.0";
};

export function reachOf({ config: { PUBLIC_URL, HOST, onPanel } }: Pick<Services, "config">): Reach {
  return {
    anywhere: PUBLIC_URL !== undefined && !leadsToItself(PUBLIC_URL),
    locally: !onPanel,
    byHostAddress: !isOwnComputer(HOST),
  };
}

/** Reads the bot's address as a panel shows it, or as a tunnel prints it. A bare host gets the bot's own port. */
export function readHostAddress({ config }: Pick<Services, "config">, typed: string): Outcome<{ origin: string }> {
  const text = unwrap(typed);
  const bare = /:\d+(?:\/|$)/.test(text) ? text : `${text.split("/")[0]}:${config.PORT}`;
  const url = webUrl(text.includes("://") ? text : `http://${bare}`);
  const example = `such as 203.0.113.5:${config.PORT}`;
  if (!url) return refused(`That is not an address. Copy the one that your host shows for the bot, ${example}.`);
  if (leadsToItself(url))
    return refused(`That address means "this computer", wherever it is opened. Use the public one, ${example}.`);
  return { status: "ok", origin: new URL(url).origin };
}
