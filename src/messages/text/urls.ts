import type { TextSpan } from "../card.ts";

const MAX_URL_LENGTH = 2048;
const BARE_URL = /https?:\/\/[^\s<>"`]+/gi;
/** Whatever could end a link in chat markup, or is not allowed in a URI. */
const UNSAFE_IN_PATH = /[^\w\-.~:/?#@!$&'+,;=%]|%(?![\da-f]{2})|@(?=everyone|here|channel)/gi;

function percentEncode(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

/** An http(s) address in a form that is safe inside any platform's markup, or nothing. */
export function webUrl(address: string | undefined, maxLength: number = MAX_URL_LENGTH): string | undefined {
  const trimmed = address?.trim() ?? "";
  if (trimmed.length > maxLength || !/^https?:\/\//i.test(trimmed) || !URL.canParse(trimmed)) return undefined;
  const url = new URL(trimmed);
  // `https://trusted.example@other.example` exists only to mislead.
  if (url.username || url.password || !/^(?:[\w.-]+|\[[\da-f:]+\])$/.test(url.hostname)) return undefined;
  const rest = url.pathname + url.search + url.hash.replace(/(?!^)#/g, "%23");
  const safe = url.origin + rest.replace(UNSAFE_IN_PATH, percentEncode);
  return safe.length <= maxLength ? safe : undefined;
}

/** A link that shows its own address. */
export function isBareLink(span: TextSpan): boolean {
  return span.url !== undefined && webUrl(span.text) === span.url;
}

function withoutSentenceEnd(address: string): string {
  let end = address.length;
  let strayBrackets = address.split(")").length - address.split("(").length;
  for (;;) {
    const last = address.charAt(end - 1);
    if (last === ")" ? strayBrackets-- <= 0 : !".,:;!?'*]".includes(last)) return address.slice(0, end);
    end--;
  }
}

/** Turns the addresses in running text into links, so that escaping and shortening leave them whole. */
export function linkify(span: TextSpan): TextSpan[] {
  if (span.code || span.url || !span.text.includes("://")) return [span];
  const spans: TextSpan[] = [];
  let done = 0;
  for (const match of span.text.matchAll(BARE_URL)) {
    const text = withoutSentenceEnd(match[0]);
    const url = webUrl(text);
    if (!url) continue;
    spans.push({ ...span, text: span.text.slice(done, match.index) }, { ...span, text, url });
    done = match.index + text.length;
  }
  spans.push({ ...span, text: span.text.slice(done) });
  return spans.filter((part) => part.text !== "");
}
