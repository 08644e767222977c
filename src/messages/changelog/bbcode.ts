import { type Tag, tagTable } from "./tag.ts";

const TAGS = tagTable({
  bold: "b",
  italic: "i",
  underline: "u",
  strike: "s strike",
  code: "icode c",
  spoiler: "spoiler ispoiler",
  link: "url dynamiclink email",
  paragraph: "p",
  line: "center left right justify indent expand",
  heading: "h1 h2 h3 h4 h5 h6 heading",
  quote: "quote",
  pre: "code php html",
  literal: "noparse plain",
  bullets: "list ul",
  numbers: "ol olist",
  item: "* li",
  table: "table",
  row: "tr",
  cell: "td th",
  break: "br",
  rule: "hr",
  image: "img attach",
  video: "media youtube previewyoutube video",
  none: "color size font user sub sup highlight",
});
const TAG = /\[(\/?)([a-z\d]{1,14}|\*)([= ][^[\]\n]{0,2100})?\]/gi;
const ATTRIBUTE = /(?:^| )(\w*)=(?:"([^"]*)"|'([^']*)'|(\S*))/g;
/** Without a value, these can only be a command's argument. */
const NEED_VALUE = new Set(["color", "size", "font"]);

/** Nothing for words that only start like a tag, such as `[list of names]`. */
function attributesOf(written: string): Tag["attributes"] | undefined {
  // A value without quotes may hold spaces, as a spoiler's title does.
  if (/^=[^"']/.test(written)) return { value: written.slice(1) };
  const found = [...written.matchAll(ATTRIBUTE)];
  if (found.length === 0 && written !== "") return undefined;
  return Object.fromEntries(found.map(([, name, ...values]) => [name?.toLowerCase() || "value", values.join("")]));
}

export function bbcodeTags(source: string): Tag[] {
  return [...source.matchAll(TAG)].flatMap(({ 0: whole, 1: slash, 2: written = "", 3: rest = "", index }): Tag[] => {
    const name = written.toLowerCase();
    const closing = slash === "/";
    const attributes = attributesOf(rest);
    const meaning = name === "list" && attributes?.value ? "numbers" : TAGS.get(name);
    if (!meaning || !attributes || (NEED_VALUE.has(name) && !closing && !attributes.value)) return [];
    return [{ format: "bbcode", name, meaning, closing, attributes, start: index, end: index + whole.length }];
  });
}
