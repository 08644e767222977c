import type { Line, MentionSpan, RichText, Span, TextLine } from "../card.ts";

const YEAR_10000 = 253_402_300_800_000;
const MAX_DEPTH = 4;
const MENTION_PREFIXES: Record<MentionSpan["mention"], string> = {
  member: "member ",
  role: "role ",
  channel: "#",
  "slack-user": "@",
  "slack-channel": "#",
};

/** Whether every platform can show this moment. */
export function isShowableTime(time: number | undefined): time is number {
  return time !== undefined && time >= 0 && time < YEAR_10000;
}

export function plainSpan(span: Span): string {
  if ("text" in span) return span.text;
  if ("mention" in span) return MENTION_PREFIXES[span.mention] + (span.name ?? span.id);
  if (!isShowableTime(span.time)) return "an unknown time";
  const written = new Date(span.time).toISOString();
  return /d/i.test(span.style ?? "") ? written.slice(0, 10) : `${written.slice(0, 16).replace("T", " ")} UTC`;
}

/** What stands before a list item; nothing for any other line. */
export function listMarker(line: TextLine, bullet: string, indent: string): string {
  if (line.style !== "bullet" && line.style !== "numbered") return "";
  const depth = Math.min(Math.max(line.depth ?? 0, 0), MAX_DEPTH);
  return `${indent.repeat(depth)}${line.style === "bullet" ? bullet : `${line.number ?? 1}.`} `;
}

function plainLine(line: Line): string {
  return "codeBlock" in line ? line.codeBlock : listMarker(line, "•", "  ") + line.spans.map(plainSpan).join("");
}

/** The words alone: links keep their label, lists their markers. */
export function toPlain(text: RichText): string {
  return text.map(plainLine).join("\n");
}
