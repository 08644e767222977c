import type { Line, MentionSpan, RichText, Span, TextSpan } from "../../messages/card.ts";
import { defuseBroadcasts, lookAlikes, oneLine, surround, ZERO_WIDTH_SPACE } from "../../messages/text/characters.ts";
import { isWords } from "../../messages/text/lines.ts";
import { listMarker, plainSpan } from "../../messages/text/plain.ts";
import { isBareLink } from "../../messages/text/urls.ts";
import { escapeTitle } from "./title.ts";

const MENTIONS: Partial<Record<MentionSpan["mention"], string>> = { member: "@", role: "@&", channel: "#" };

function escapeMarkdown(text: string): string {
  return (
    defuseBroadcasts(text)
      .replace(/[\\*_~|`[\]<>]/g, "\\$&")
      .replace(/^(\s*)([#+-])/, "$1\\$2")
      .replace(/^(\s*\d+)([.)])(?=\s|$)/, "$1\\$2")
      // An address that is no link of ours would become one of Discord's, and swallow the escapes after it.
      .replaceAll("://", "\\://")
  );
}

function separateBackticks(code: string): string {
  return defuseBroadcasts(code).replace(/`(?=`)/g, `\`${ZERO_WIDTH_SPACE}`);
}

function styled(text: string, span: TextSpan): string {
  return surround(text, [span.strike && "~~", span.underline && "__", span.bold && "**", span.italic && "*"]);
}

function textMarkup(span: TextSpan): string {
  if (span.emoji) return `<${span.emoji.animated ? "a" : ""}${span.text}${span.emoji.id}>`;
  if (isBareLink(span)) return `<${span.url}>`;
  if (span.url) {
    // Backslashes cannot be relied on inside a link's label.
    const label = lookAlikes(lookAlikes(span.text), /[[\]<>|\\]/g);
    return `[${span.code ? `\`${label}\`` : styled(label, span)}](${span.url})`;
  }
  if (!span.code) return styled(escapeMarkdown(span.text), span);
  // Code takes no other style: a `**` inside it would close the bold around it.
  const code = separateBackticks(span.text);
  return code.includes("`") ? `\`\` ${code} \`\`` : `\`${code}\``;
}

function spanMarkup(span: Span, heading: boolean): string {
  if ("text" in span) return textMarkup(heading ? { ...span, bold: true } : span);
  if ("time" in span) return `<t:${Math.floor(span.time / 1000)}:${span.style ?? "f"}>`;
  const prefix = MENTIONS[span.mention];
  if (!prefix) return escapeMarkdown(plainSpan(span));
  // Discord shows a number for a member whom the reader's app has not loaded, or who has left.
  const beside = span.mention === "member" && span.name ? ` (${escapeMarkdown(oneLine(span.name))})` : "";
  return `<${prefix}${span.id}>${beside}`;
}

const isHidden = (span: Span | undefined): boolean => span !== undefined && "text" in span && span.spoiler === true;

/** Bars in code are not escaped, and two of them would end the spoiler around it. */
const separateBars = (markup: string): string => markup.replace(/\|(?=\|)/g, `|${ZERO_WIDTH_SPACE}`);

function lineMarkup(line: Line): string {
  if ("codeBlock" in line) {
    const block = `\`\`\`\n${separateBackticks(line.codeBlock)}\n\`\`\``;
    return line.spoiler ? `||${separateBars(block)}||` : block;
  }
  const pieces = line.spans.map((span, index, spans) => {
    const markup = spanMarkup(span, line.style === "heading");
    if (!isHidden(span)) return markup;
    const [start, end] = [index - 1, index + 1].map((beside) => (isHidden(spans[beside]) ? "" : "||"));
    // An escaped bar at the very end would join the closing ones.
    return `${start}${separateBars(markup).replace(/\|$/, `|${ZERO_WIDTH_SPACE}`)}${end}`;
  });
  // Marks that touch would be read as one longer mark.
  const apart = pieces.map((piece, index) =>
    /^[*_~`]{2}$/.test(`${pieces[index - 1]?.at(-1)}${piece[0]}`) ? ZERO_WIDTH_SPACE + piece : piece,
  );
  return (line.style === "quote" ? "> " : listMarker(line, "-", "  ")) + defuseBroadcasts(apart.join(""));
}

/** Expects tidied text. Headings come out bold, since field values cannot show real ones. */
export function discordMarkup(text: RichText): string {
  return text.map(lineMarkup).join("\n");
}

/** A title shows emoji and times, but takes no style or mention from us. */
export function titleMarkup(text: RichText): string {
  const spans = text.flatMap((line) => ("spans" in line ? line.spans : []));
  const whole = spans.map(plainSpan).join("");
  const isPlain = (span: Span): boolean => isWords(span) || "mention" in span;
  return spans.map((span) => (isPlain(span) ? escapeTitle(plainSpan(span), whole) : spanMarkup(span, false))).join("");
}
