const SITE = "https://voxel.shop";
const SITE_URL = /^(?:https?:\/\/)?(?:www\.)?(?:voxel\.shop|polymart\.org)\/+(\w+)\/([^/?#\s]+)(?:[/?#]\S*)?$/i;
/** Chat users wrap links in quotes or angle brackets, and Slack appends `|label`. */
const WRAPPED = /^[\s<"'`]*([^\s<>"'`|]+)(?:\|[^>]*)?[\s>"'`]*$/;
const LONGEST_URL = 2000;

function unwrap(text: string): string {
  return (text.length <= LONGEST_URL && WRAPPED.exec(text)?.[1]) || "";
}

/** The ID is the whole second segment, or follows its last dot. A number in a later slug is not the ID. */
function idUnder(sections: readonly string[], url: string): string | undefined {
  const [, section = "", segment = ""] = SITE_URL.exec(url) ?? [];
  return sections.includes(section.toLowerCase()) ? asId(segment.slice(segment.lastIndexOf(".") + 1)) : undefined;
}

function asId(text: string): string | undefined {
  return /^\d{1,20}$/.test(text) ? text : undefined;
}

export function productIdFromUrl(text: string): string | undefined {
  return idUnder(["product", "resource", "r"], unwrap(text));
}

/** Reads a bare user ID or the URL of a profile. */
export function userIdFromText(text: string): string | undefined {
  const typed = unwrap(text);
  return asId(typed) ?? idUnder(["user", "u"], typed);
}

export function userUrl(id: string): string {
  return `${SITE}/user/${encodeURIComponent(id)}`;
}

export function productUrl(id: string): string {
  return `${SITE}/resource/${encodeURIComponent(id)}`;
}

/** The page of one update. A product whose own link leads to another site keeps that link. */
export function updateUrl(product: { id: string; url?: string }, updateId: string | undefined): string {
  if (product.url && !SITE_URL.test(product.url)) return product.url;
  const updates = `${SITE}/r/${encodeURIComponent(product.id)}/updates`;
  return updateId ? `${updates}?update=${encodeURIComponent(updateId)}` : updates;
}
