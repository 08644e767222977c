import { createLexer } from "@bbob/parser";
import type { RichText } from "../card.ts";
import { type Meaning, TagWriter, tagTable } from "./tag-writer.ts";

const TAGS = tagTable({
  bold: "b",
  italic: "i",
  underline: "u",
  strike: "s strike",
  code: "icode",
  link: "url",
  line: "center left right indent spoiler table tr hr",
  heading: "h1 h2 h3 h4 h5 h6 heading",
  quote: "quote",
  pre: "code php html",
  bullets: "list ul",
  numbers: "ol",
  item: "* li",
  cell: "td th",
  hidden: "img media youtube attach",
  none: "color size font user email ispoiler",
});
const NAMES = [...TAGS.keys()].filter((name) => name !== "*").join("|");
const EVIDENCE = new RegExp(`\\[/(?:${NAMES})\\]|\\[list(?:=\\w)?\\]\\s*\\[\\*\\]`, "i");
/** The lexer searches ahead from every bracket, so it is given one bracket pair at a time. */
const BRACKETS = /\[[^[\]\n]{1,2100}\]/g;

interface Tag {
  name: string;
  closing: boolean;
  value?: string;
  start: number;
  end: number;
}

/** Where the text first shows itself to be BBCode, or -1. */
export function findBbcode(source: string): number {
  return source.search(EVIDENCE);
}

function readTag(brackets: string, start: number): Tag | undefined {
  const [first, second] = createLexer(brackets)
    .tokenize()
    .map((token) => token.v);
  const name = first?.replace(/^\//, "").toLowerCase() ?? "";
  if (!TAGS.has(name)) return undefined;
  // In `[url=…]` the value follows the name; in `[url unfurl="true"]` another attribute does.
  const value = brackets[name.length + 1] === "=" ? second?.replace(/^'(.*)'$/, "$1") : undefined;
  return { name, closing: brackets[1] === "/", value, start, end: start + brackets.length };
}

/** Only tags that are closed somewhere count, which leaves `items[i]` and `[WIP]` alone. */
function findTags(source: string): Tag[] {
  const tags: Tag[] = [];
  for (const match of source.matchAll(BRACKETS)) {
    const tag = readTag(match[0], match.index);
    if (tag) tags.push(tag);
  }
  const lastClosed = new Map(tags.filter((tag) => tag.closing).map((tag) => [tag.name, tag.start]));
  return tags.filter(({ name, start }) => ["*", "hr", "list"].includes(name) || start <= (lastClosed.get(name) ?? -1));
}

function meaningOf(tag: Tag): Meaning {
  return tag.name === "list" && tag.value ? "numbers" : (TAGS.get(tag.name) ?? "none");
}

export function readBbcode(source: string): RichText {
  const writer = new TagWriter();
  const lists: Meaning[] = [];
  let done = 0;
  let verbatimUntil: string | undefined;
  for (const tag of findTags(source)) {
    if (verbatimUntil && !(tag.closing && tag.name === verbatimUntil)) continue;
    writer.write(source.slice(done, tag.start), false);
    done = tag.end;
    const meaning = meaningOf(tag);
    verbatimUntil = !tag.closing && (meaning === "pre" || meaning === "code") ? tag.name : undefined;
    if (tag.name === "list" && !tag.closing) lists.push(meaning);
    if (tag.closing) writer.close((tag.name === "list" && lists.pop()) || meaning);
    else writer.open(meaning, tag.value);
  }
  writer.write(source.slice(done), false);
  return writer.finish();
}
