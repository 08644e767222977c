import MarkdownIt from "markdown-it";
import { webUrl } from "../text/urls.ts";

// Changelogs are full of placeholders, wildcards and paths, so this Markdown is slower to see markup than CommonMark.
// Its own rules for tables and for links' definitions are off, because they drop what they have no use for.
const parser = new MarkdownIt().disable(["code", "table", "reference"]);

const TABLE_RULE = /^(?=.*\|)(?=.*--)[ \t|:-]+$/;
const DEFINITION = /^ {0,3}\[([^[\]\n]{1,100})\]: *<?(https?:[^\s<>]+)>? *$/gm;
const EVIDENCE = [
  /^ {0,3}(?:#{1,6} +\S|> \S|~~~[a-z]+$)|^ *(?:```|[-*] \[[ x]\] )/m,
  /\S\n(?:={3,}|-{3,}) *$/m,
  new RegExp(TABLE_RULE, "m"),
  new RegExp(DEFINITION, "m"),
  /(?<![`\w])`{1,3}[^`\n]{1,300}`/,
  /\]\((?:<?https?:|mailto:|[\w./#-]{1,200}\))|<https?:\/\/[^\s<>]{1,2100}>/,
  /(?<!\w)(\*\*|~~)[^\s*~][^\n]{0,300}?\1/,
  /(?<![^\s(])(\*|_|__(?![a-z_]{1,40}__))[\p{L}\d][^\n*_]{0,300}(?<!\s)\1(?![^\s.,:;!?)])/u,
];
/** The library silently drops whatever is nested past its own limit. */
const MAX_LEVEL = 20;
const NEARBY = 40;

export function looksLikeMarkdown(text: string): boolean {
  return EVIDENCE.some((pattern) => pattern.test(text));
}

parser.normalizeLink = (target: string): string => target;
parser.normalizeLinkText = (label: string): string => label;
// Anything else stays as typed, such as `handlers[i](event)`.
parser.validateLink = (target: string): boolean =>
  webUrl(target) !== undefined ||
  /^(?:www\.|mailto:|steam:)|^#[\w-]*$|^(?=.*(?:\/|\.(?:md|png|jpe?g|gif)\b))[\w./#-]+$/.test(target);

parser.inline.State = class extends parser.inline.State {
  /** A mark counts only at the edge of a word, which spares `3*4*2`, `%a_b_c%`, `*.yml` and `perm.use.*`. */
  override scanDelims(start: number, canSplitWord: boolean) {
    const { length } = super.scanDelims(start, canSplitWord);
    const before = this.src.slice(Math.max(0, start - NEARBY), start);
    const after = this.src.slice(start + length, start + length + 2);
    if (length > 1 && canSplitWord) {
      return { length, can_open: !/[a-z\d]$/i.test(before) && /^\S/.test(after), can_close: /\S$/.test(before) };
    }
    const opens = /(?:^|[\s(["“'*_~\uFDD1])$/.test(before) && /^[^\s.,:;)]/.test(after);
    const closes = /^(?:$|[\s)\]"”'*_~\uFDD0]|[.,:;!?](?!\w))/.test(after) && !/(?:^|\s|\w\.[a-z_-]+\.)$/.test(before);
    return { length, can_open: opens, can_close: closes };
  }
};

// In `C:\plugins\*.jar` no backslash is an escape.
parser.inline.ruler.before("escape", "path", (state, silent) => {
  const { src, pos } = state;
  if (src[pos] !== "\\") return false;
  const start = src
    .slice(Math.max(0, pos - NEARBY), pos)
    .split(/\s/)
    .at(-1);
  const [end] = src.slice(pos, pos + NEARBY).split(/\s/);
  if (!/\\[a-z]|:\\/i.test(`${start}${end}`)) return false;
  if (!silent) state.pending += "\\";
  state.pos++;
  return true;
});

parser.block.ruler.before("fence", "too_deep", (state, line) => {
  if (state.level < MAX_LEVEL) return false;
  const content = state.getLines(line, line + 1, state.blkIndent, true);
  Object.assign(state.push("inline", "", 0), { content, children: [] });
  state.line = line + 1;
  return true;
});

// A quote ends with its last `>`, as in a chat. Looking further, as CommonMark does, can take quadratic time.
parser.block.ruler.push("quote_end", (_state, _line, _end, silent) => silent, { alt: ["blockquote"] });

function plainRow(row: string): string {
  const cells = row.trim().replace(/^\||\|$/g, "");
  return cells
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim().replaceAll("\\|", "|"))
    .join(" | ");
}

parser.core.ruler.before("inline", "rows", ({ tokens }) => {
  for (const token of tokens.filter(({ type }) => type === "inline")) {
    const lines = token.content.split("\n");
    const rule = lines.findIndex((line) => TABLE_RULE.test(line));
    if (rule < 1) continue;
    const rows = lines.slice(rule - 1).filter((line) => !TABLE_RULE.test(line));
    token.content = [...lines.slice(0, rule - 1), ...rows.map(plainRow)].join("\n");
    token.info = "table";
  }
});

export type Token = ReturnType<typeof parser.parse>[number];

/** A link's definition is taken out of the text only if something else in the text uses it. */
export function parseMarkdown(markup: string): { tokens: Token[]; lines: string[] } {
  const { normalizeReference } = parser.utils;
  const labels = markup.matchAll(/\[([^[\]\n]{1,100})\](?![(:])/g);
  const used = new Set(Array.from(labels, ([, label = ""]) => normalizeReference(label)));
  const references: Record<string, { href: string; title: string }> = {};
  const rest = markup.replace(DEFINITION, (line, label: string, href: string) => {
    const key = normalizeReference(label);
    if (!webUrl(href) || !used.delete(key)) return line;
    references[key] = { href, title: "" };
    return "";
  });
  return { tokens: parser.parse(rest, { references }), lines: rest.split("\n") };
}
