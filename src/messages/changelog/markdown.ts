import { printable } from "../../base/text.ts";
import { webUrl } from "../text/urls.ts";
import { parseMarkdown, type Token } from "./markdown-dialect.ts";
import { tagTable } from "./tag.ts";
import type { TagWriter } from "./tag-writer.ts";

/** Markdown may hold tags, each of which has been replaced by a slot. */
export interface Slots {
  /** Writes text, and acts on the tags in it. */
  write(markup: string): void;
  /** The text with its tags as they were typed. */
  restore(markup: string): string;
}

const STYLES = tagTable({ bold: "strong", italic: "em", strike: "s" });
/** Any other word after a fence is the first of the code. */
const LANGUAGE =
  /^(?:ya?ml|json[5c]?|toml|ini|cfg|conf|hocon|properties|env|xml|html|css|java|kotlin|kts?|groovy|gradle|scala|[jt]sx?|javascript|typescript|lua|py|python|c|cpp|c\+\+|cs|c#|csharp|go|rust|rs|ruby|php|swift|gdscript|glsl|hlsl|sql|(?:ba|z)?sh|shell|console|bat|batch|cmd|powershell|ps1?|docker(?:file)?|diff|patch|md|markdown|te?xt|plain(?:text)?|log|ansi|sk|skript|mcfunction|)$/i;
const ALERT = /^\[!(NOTE|TIP|IMPORTANT|WARNING|CAUTION)\]$/;
/** A line at least this long that goes on in lower case was only wrapped by its author's editor. */
const WRAPPED_LENGTH = 60;

/** A link's title shows only under the pointer, which a chat has no way to do. */
function closeLink(writer: TagWriter, title: string): void {
  writer.close("link");
  if (title) writer.write(` (${title})`);
}

/** `indents` has the spaces before each of the text's lines, where they are not those of a list or a quote. */
function writeInline(writer: TagWriter, { children, info }: Token, slots: Slots, indents: string[]): void {
  const tokens = children ?? [];
  let [title, length, line] = ["", 0, 0];
  writer.write(indents[0] ?? "");
  for (const [index, token] of tokens.entries()) {
    const { type, content, nesting } = token;
    const style = STYLES.get(token.tag);
    const attribute = (name: string): string => printable(slots.restore(String(token.attrGet(name) ?? "")));
    if (type === "link_open") title = attribute("title");
    length += content.length;
    if (style) writer[nesting > 0 ? "open" : "close"](style);
    else if (type === "link_open") writer.openLink(attribute("href"));
    else if (type === "link_close") closeLink(writer, title);
    else if (type === "code_inline") writer.wrap("code", slots.restore(content));
    else if (type === "image")
      writer.image(webUrl(attribute("src")), `${slots.restore(content)} ${attribute("title")}`.trim());
    else if (token.tag === "br") {
      const goesOn = info !== "table" && length >= WRAPPED_LENGTH && /^\p{Ll}/u.test(tokens[index + 1]?.content ?? "");
      line++;
      writer.write(type === "softbreak" && goesOn ? " " : `\n${indents[line] ?? ""}`);
      length = 0;
    } else if (ALERT.test(content)) writer.wrap("bold", content.slice(2, -1));
    else slots.write(printable(content));
  }
}

function withCheckbox({ children }: Token): void {
  const first = children?.[0];
  if (first?.type === "text") first.content = first.content.replace(/^\[x\] /, "☑ ").replace(/^\[ \] /, "☐ ");
}

export function writeMarkdown(writer: TagWriter, markup: string, slots: Slots): void {
  const { tokens, lines } = parseMarkdown(markup);
  for (const [index, token] of tokens.entries()) {
    const { type, info, map, nesting } = token;
    const edge = nesting > 0 ? "open" : "close";
    if (map && type !== "inline" && lines[map[0] - 1]?.trim() === "") writer.gap();
    if (type === "inline") {
      if (tokens[index - 2]?.type === "list_item_open") withCheckbox(token);
      const typed = map && token.level === 1 && info !== "table" ? lines.slice(...map) : [];
      writeInline(
        writer,
        token,
        slots,
        typed.map((line) => /^[ \t]*/.exec(line)?.[0] ?? ""),
      );
    } else if (type === "fence") {
      const opening = LANGUAGE.test(info.trim()) ? "" : `${info}\n`;
      writer.codeBlock(slots.restore(opening + token.content));
    } else if (type === "hr") writer.gap();
    else if (type === "bullet_list_open") writer.openList();
    else if (type === "ordered_list_open") writer.openList(1);
    else if (type.endsWith("_list_close")) writer.close("bullets");
    // Numbers stay as typed, except that a list of nothing but `1.` counts up.
    else if (type === "list_item_open") {
      writer.openItem(info ? { number: info === "1" ? undefined : Number(info) } : { sign: token.markup });
    } else if (type === "list_item_close") writer.close("item");
    else if (token.tag === "blockquote") writer[edge]("quote");
    // Dashes under several lines are a divider, and do not make a heading of them all.
    else if (type === "heading_open" && !tokens[index + 1]?.content.includes("\n")) writer.open("heading");
    else writer.close(type === "heading_close" ? "heading" : "line");
  }
}
