import { unwrap } from "../../base/text.ts";

const SITE = "https://builtbybit.com";
const SITE_URL = /^(?:https?:\/\/)?(?:www\.)?(?:builtbybit\.com|mc-market\.org)\/+(\w+)\/([^/?#\s|]+)(?:[/?#|].*)?$/i;
const LONGEST_URL = 2000;

export const TOKENS_PAGE = `${SITE}/account/api`;
export const DISCORD_PAGE = `${SITE}/account/discord`;

export const resourceUrl = (id: string): string => `${SITE}/resources/${encodeURIComponent(id)}/`;
export const memberUrl = (id: string): string => `${SITE}/members/${encodeURIComponent(id)}/`;

/** Chat users wrap links in quotes or angle brackets. */
const bare = (text: string): string => (text.length <= LONGEST_URL ? unwrap(text).replace(/^<(.*)>$/, "$1") : "");
const asId = (text: string): string | undefined => /^0*(\d{1,15})$/.exec(text)?.[1];

/** The ID is the whole second segment, or follows its last dot. */
function idUnder(section: string, text: string): string | undefined {
  const [, found = "", segment = ""] = SITE_URL.exec(bare(text)) ?? [];
  return found.toLowerCase() === section ? asId(segment.slice(segment.lastIndexOf(".") + 1)) : undefined;
}

export const resourceIdInUrl = (text: string): string | undefined => idUnder("resources", text);

export const resourceIdIn = (text: string): string | undefined =>
  asId(bare(text).replace(/^builtbybit:/i, "")) ?? resourceIdInUrl(text);

export const memberIdIn = (text: string): string | undefined => asId(bare(text)) ?? idUnder("members", text);
