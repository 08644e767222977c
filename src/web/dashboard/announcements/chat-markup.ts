import type { Line, MentionSpan, RichText, Span, TimeSpan } from "../../../messages/card.ts";
import { appendSpan, type Marks } from "../../../messages/text/lines.ts";

// Reads the markup that our own renderers write, as each chat would show it. They escape every literal mark.

interface Dialect {
  token: RegExp;
  styles: Record<string, "bold" | "italic" | "underline" | "strike" | "spoiler">;
  literal(text: string): string;
}

const MENTIONS: Record<string, MentionSpan["mention"]> = { "@": "member", "@&": "role", "#": "channel" };

const DISCORD: Dialect = {
  token:
    /\\(?<escaped>.)|`` (?<wideCode>.+?) ``|`(?<code>[^`]+)`|\[(?<label>[^[\]]*)\]\((?<url>[^)]*)\)|<(?<bare>http[^>]*)>|<t:(?<time>\d+):(?<format>\w)>|<(?<animated>a?)(?<emoji>:\w+:)(?<emojiId>\d+)>|<(?<sign>@&|@|#)(?<id>\d+)>|\*\*|\*|__|~~|\|\|/g,
  styles: { "**": "bold", "*": "italic", __: "underline", "~~": "strike", "||": "spoiler" },
  literal: (text) => text,
};

const DISCORD_TITLE: Dialect = {
  ...DISCORD,
  token: /\\(?<escaped>[^a-z\d\s])|<t:(?<time>\d+):(?<format>\w)>|<(?<animated>a?)(?<emoji>:\w+:)(?<emojiId>\d+)>/gi,
};

const SLACK: Dialect = {
  token:
    /`(?<code>[^`]+)`|<(?<url>http[^|>]*)\|(?<label>[^>]*)>|<(?<bare>http[^>]*)>|<!date\^(?<time>\d+)[^>]*>|<(?<sign>#)(?<id>\w+)>|[*~]|(?<![a-z\d])_|_(?![a-z\d])/gi,
  styles: { "*": "bold", _: "italic", "~": "strike" },
  literal: (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&"),
};

function readSpans(source: string, dialect: Dialect, around: Marks = {}): Span[] {
  const { literal } = dialect;
  const marks = { ...around };
  const spans: Span[] = [];
  let done = 0;
  for (const match of source.matchAll(dialect.token)) {
    spans.push({ ...marks, text: literal(source.slice(done, match.index)) });
    done = match.index + match[0].length;
    const { escaped, wideCode, code = wideCode, label, url, bare, time, format, sign, id } = match.groups ?? {};
    const { animated, emoji, emojiId = "" } = match.groups ?? {};
    const style = dialect.styles[match[0]];
    if (style) marks[style] = marks[style] ? undefined : true;
    else if (escaped) spans.push({ ...marks, text: escaped });
    else if (code) spans.push({ ...marks, text: literal(code), code: true });
    else if (url) spans.push(...readSpans(label ?? "", dialect, { ...marks, url: literal(url) }));
    else if (bare) spans.push({ ...marks, text: literal(bare), url: literal(bare) });
    else if (time) spans.push({ time: Number(time) * 1000, style: format as TimeSpan["style"] });
    else if (emoji) spans.push({ text: emoji, emoji: { id: emojiId, animated: animated === "a" } });
    else if (sign && id) spans.push({ mention: MENTIONS[sign] ?? "member", id });
  }
  spans.push({ ...marks, text: literal(source.slice(done)) });
  const joined: Span[] = [];
  for (const span of spans) appendSpan(joined, span);
  return joined;
}

function readLine(source: string, dialect: Dialect): Line {
  if (source.startsWith("> ")) return { style: "quote", spans: readSpans(source.slice(2), dialect) };
  // Slack has no lists: its bullets are plain characters.
  const [start, indent = "", number] = (dialect === DISCORD && /^( *)(?:-|(\d+)\.) /.exec(source)) || [];
  if (!start) return { spans: readSpans(source, dialect) };
  const spans = readSpans(source.slice(start.length), dialect);
  return {
    spans,
    depth: indent.length / 2,
    ...(number ? { style: "numbered", number: Number(number) } : { style: "bullet" }),
  };
}

function read(markup: string, dialect: Dialect): RichText {
  return markup.split(/(?:^|\n)(\|\||)```\n(.*?)\n```\1(?=\n|$)/s).flatMap((part, index, parts): RichText => {
    if (index % 3 === 1) return [];
    if (index % 3 === 2) return [{ codeBlock: dialect.literal(part), ...(parts[index - 1] && { spoiler: true }) }];
    const lines = part === "" ? [] : part.split("\n").slice(index > 0 ? 1 : 0);
    return lines.map((line) => readLine(line, dialect));
  });
}

export const readDiscordMarkup = (markup: string): RichText => read(markup, DISCORD);
export const readSlackMarkup = (markup: string): RichText => read(markup, SLACK);

/** In a title, a mark that would not format is left unescaped, and is only a character. */
export function readDiscordTitle(markup: string): RichText {
  return [{ spans: readSpans(markup, DISCORD_TITLE) }];
}
