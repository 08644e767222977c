import type { Line, MentionSpan, RichText, Span, TextSpan } from "../../messages/card.ts";
import { listMarker } from "../../messages/text/plain.ts";
import { webUrl } from "../../messages/text/urls.ts";
import { type Content, type Html, html } from "./html.ts";
import { moment } from "./parts.ts";
import type { Visit } from "./visit.ts";

type Names = Pick<Visit, "server">;

/** The only way for outside text to become an address. Anything but http(s) stays text. */
export function outsideLink(label: Content, address: string | undefined): Html {
  const url = webUrl(address);
  return url ? html`<a href="${url}" target="_blank" rel="noreferrer">${label}</a>` : html`${label}`;
}

export function mentionWords({ server }: Names, { mention, id, name }: MentionSpan): string {
  if (mention === "channel") return `#${server?.channels.find((channel) => channel.id === id)?.name ?? id}`;
  if (mention === "role") return `@${server?.roles.find((role) => role.id === id)?.name ?? id}`;
  return mention === "member" ? `@${name ?? id}` : `Slack ${mention === "slack-user" ? "@" : "#"}${name ?? id}`;
}

const spoiler = (hidden: Html): Html => html`<span class="spoiler" tabindex="0">${hidden}</span>`;

function textHtml(span: TextSpan): Html {
  if (span.emoji) return html`<span class="mention" title="A server emoji">${span.text}</span>`;
  let markup = span.code ? html`<code>${span.text}</code>` : html`${span.text}`;
  if (span.bold) markup = html`<strong>${markup}</strong>`;
  if (span.italic) markup = html`<em>${markup}</em>`;
  if (span.underline) markup = html`<u>${markup}</u>`;
  if (span.strike) markup = html`<s>${markup}</s>`;
  const linked = outsideLink(markup, span.url);
  return span.spoiler ? spoiler(linked) : linked;
}

export function spanHtml(names: Names, span: Span): Html {
  if ("text" in span) return textHtml(span);
  return "time" in span ? moment(span.time) : html`<span class="mention">${mentionWords(names, span)}</span>`;
}

type SpansHtml = (spans: Span[]) => Content;

function lineHtml(line: Line, spansHtml: SpansHtml): Html {
  if ("codeBlock" in line) return html`<pre>${line.spoiler ? spoiler(html`${line.codeBlock}`) : line.codeBlock}</pre>`;
  const marker = listMarker(line, "•", "    ");
  const spans = spansHtml(line.spans);
  return marker
    ? html`<p class="item"><span>${marker}</span><span>${spans}</span></p>`
    : html`<p class="${line.style === "quote" && "quote"}">${spans}</p>`;
}

export function richHtml(
  names: Names,
  text: RichText,
  spansHtml: SpansHtml = (spans) => spans.map((span) => spanHtml(names, span)),
): Html {
  return html`<div class="rich">${text.map((line) => lineHtml(line, spansHtml))}</div>`;
}
