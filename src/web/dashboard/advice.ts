import { MARKETPLACES } from "../../marketplaces/index.ts";
import type { RichText, Span } from "../../messages/card.ts";
import { prose } from "../../messages/text/commands.ts";
import { type Content, type Html, html } from "./html.ts";
import { banner } from "./parts.ts";
import { richHtml, spanHtml } from "./rich-text.ts";
import type { Notice, Visit } from "./visit.ts";

// The rules word their advice for chat. Here, a command gives way to a link to the page that does the same.

type Equal = [command: string, page: string, path: string];

/** The first that fits counts. A command that no page can stand in for, such as `/role sync`, is not listed. */
const EQUALS: Equal[] = [
  ...MARKETPLACES.map(({ id, name }): Equal => [`setup ${id}`, `Settings → ${name}`, `/settings/marketplaces/${id}`]),
  ["setup channels", "Settings → Channels", "/settings#channels"],
  ["setup panel", "Settings → Panel for buyers", "/settings#panel-for-buyers"],
  ["setup feed", "Settings → Staff feed", "/settings#staff-feed"],
  ["setup keys", "Settings → License keys", "/settings#license-keys"],
  ["setup(?! \\w)", "Settings", "/settings"],
  ["product add", "Products → Add products", "/products/new"],
  ["product (?:list|remove|key|join|split)", "Products", "/products"],
  ["role (?:add|remove|list|withhold(?: off:true)?)", "Products → Role rules", "/products/roles"],
  ["role audit", "Products → Without proof", "/products/unproven"],
  ["announce (?:add|remove|list|template)(?:, or on the dashboard)?", "Announcements", "/announcements"],
  ["customer grant", "Customers → Grant a product", "/customers/grant"],
  ["customer (?:lookup|link|unlink|transfer)", "Customers", "/customers"],
  ["doctor or on the dashboard", "Events → Failed", "/events/failed"],
  ["doctor|setup status", "Overview", "/"],
];
const PAGES = EQUALS.map(([command, page, path]) => ({ command: new RegExp(`^/(?:${command})\\b`), page, path }));

/** One runs a command, but opens a page. */
const LEADS: Record<string, string> = { with: "in", run: "open", Run: "Open", use: "open", Use: "Open" };
const LEAD = new RegExp(`\\b(?:${Object.keys(LEADS).join("|")})(?= $)`);

const textOf = (span?: Span): string => (span && "text" in span ? span.text : "");

function spansHtml(visit: Visit, given: Span[]): Content {
  const spans = [...given];
  const links = new Map<number, Html>();
  const reword = (index: number, change: (text: string) => string): void => {
    const span = spans[index];
    if (span && "text" in span) spans[index] = { ...span, text: change(span.text) };
  };
  for (const [index, span] of given.entries()) {
    if (!("text" in span) || !span.command) continue;
    // The mark may end before the subcommand.
    const words = span.text + textOf(given[index + 1]);
    const equal = PAGES.find(({ command }) => command.test(words));
    if (!equal) continue;
    links.set(index, html`<a href="${visit.to(equal.path)}">${equal.page}</a>`);
    reword(index - 1, (text) => text.replace(LEAD, (lead) => LEADS[lead] ?? lead));
    reword(index + 1, () => words.replace(equal.command, ""));
  }
  return spans.map((span, index) => links.get(index) ?? spanHtml(visit, span));
}

/** A sentence may quote these, and a command in one is a part of the name. */
function outsideNames({ shop, server }: Visit): string[] {
  return [
    ...shop.products.flatMap(({ id, title }) => [id, title]),
    ...shop.roleRules.flatMap(({ roleName }) => roleName ?? []),
    ...(server?.roles ?? []).map(({ name }) => name),
  ];
}

/** For Shopbell's own sentences, such as a fix or a refusal. A command that one of the shop's names holds stays text. */
export function advice(visit: Visit, sentences: string | undefined): Content {
  const ownOnly = (span: Span): Span =>
    "text" in span && span.command && outsideNames(visit).some((name) => name.includes(span.text))
      ? { text: span.text }
      : span;
  return prose(sentences ?? "").map(
    (line, index) => "spans" in line && [index > 0 && " ", spansHtml(visit, line.spans.map(ownOnly))],
  );
}

/** For a reply that was written for chat. Only the commands that it marks as Shopbell's own change. */
export function richAdvice(visit: Visit, text: RichText): Html {
  return richHtml(visit, text, (spans) => spansHtml(visit, spans));
}

/** Bad news comes with its fix. */
export function noticeBanner(visit: Visit, { tone, text }: Notice): Html {
  return banner({ tone, text: tone === "bad" ? advice(visit, text) : text });
}
