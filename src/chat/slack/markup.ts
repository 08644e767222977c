import type { Line, RichText, Span, TextSpan } from "../../messages/card.ts";
import { defuseBroadcasts, lookAlikes, surround, ZERO_WIDTH_SPACE } from "../../messages/text/characters.ts";
import { listMarker, plainSpan } from "../../messages/text/plain.ts";
import { isBareLink } from "../../messages/text/urls.ts";

const TIME_FORMATS = {
  t: "{time}",
  T: "{time_secs}",
  d: "{date_num}",
  D: "{date}",
  f: "{date_short} {time}",
  F: "{date_long} {time}",
  R: "{ago}",
};

function entities(text: string): string {
  return defuseBroadcasts(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** mrkdwn has no escape for its style characters, so they are swapped for look-alikes. */
export function escapeMrkdwn(text: string): string {
  return entities(lookAlikes(text));
}

function escapeCode(code: string): string {
  return entities(lookAlikes(code, /`/g));
}

function textMarkup(span: TextSpan): string {
  if (span.emoji) return span.text;
  if (span.url && isBareLink(span)) return `<${entities(span.url)}>`;
  const marks = [span.strike && "~", span.bold && "*", span.italic && "_"];
  if (span.url) return surround(`<${entities(span.url)}|${escapeMrkdwn(span.text)}>`, marks);
  return span.code ? surround(escapeCode(span.text), ["`"]) : surround(escapeMrkdwn(span.text), marks);
}

export function spanMarkup(span: Span): string {
  if ("text" in span) return textMarkup(span);
  if ("time" in span)
    return `<!date^${Math.floor(span.time / 1000)}^${TIME_FORMATS[span.style ?? "f"]}|${plainSpan(span)}>`;
  // Slack cannot mention a user without notifying them, so only channels are live.
  return span.mention === "slack-channel" ? `<#${span.id}>` : escapeMrkdwn(plainSpan(span));
}

/** Slack sees a style mark only at the edge of a word. */
function needsGap(before: string, after: string): boolean {
  return /^(?:[*_~`][^\s.,:;!?)]|[^\s(][*_~`])$/.test(before.slice(-1) + after.slice(0, 1));
}

function lineMarkup(line: Line): string {
  if ("codeBlock" in line) return `\`\`\`\n${escapeCode(line.codeBlock)}\n\`\`\``;
  const pieces = line.spans.map((span) =>
    spanMarkup(line.style === "heading" && "text" in span ? { ...span, bold: true } : span),
  );
  const apart = pieces.map(
    (piece, index) => (needsGap(pieces[index - 1] ?? "", piece) ? ZERO_WIDTH_SPACE : "") + piece,
  );
  const start = line.style === "quote" ? "> " : listMarker(line, "•", "    ");
  // Slack reads even an escaped `>` at the start of a line as a quote.
  return start + defuseBroadcasts(apart.join("")).replace(/^(?=\s*&gt;)/, ZERO_WIDTH_SPACE);
}

/** Expects tidied text. Gives one string per line or code block: the places where a message may be divided. */
export function slackLines(text: RichText): string[] {
  return text.map(lineMarkup);
}
