import { Parser } from "htmlparser2";
import { type Tag, tagTable } from "./tag.ts";

const TAGS = tagTable({
  bold: "b strong",
  italic: "i em cite var",
  underline: "u ins",
  strike: "s del strike",
  code: "code kbd tt samp",
  spoiler: "details spoiler",
  link: "a",
  paragraph: "p",
  line: "div dl dt dd section article main aside nav header footer center figure figcaption caption address title",
  summary: "summary",
  heading: "h1 h2 h3 h4 h5 h6",
  quote: "blockquote",
  pre: "pre",
  bullets: "ul",
  numbers: "ol",
  item: "li",
  table: "table",
  row: "tr",
  cell: "td th",
  break: "br",
  rule: "hr",
  image: "img",
  video: "iframe video source embed oembed",
  hidden: "script style",
  none: [
    "span font html head body thead tbody tfoot col colgroup sub sup small big mark abbr wbr meta link input label",
    "time q picture template noscript object svg g path o:p g-emoji",
    // Unity's rich text, in which a game's launcher shows its notes.
    "color size material quad align indent line-height nobr",
  ].join(" "),
});
const TAG = /<(\/?)([a-z][a-z\d:-]{0,12})((?:[\s=/][^<>"]*(?:"[^"<]*"[^<>"]*)*)?)>/gi;

function attributesOf(written: string): Tag["attributes"] {
  let attributes = {};
  const onopentag = (_: string, found: Record<string, string>): void => {
    attributes = found;
  };
  new Parser({ onopentag }).end(`<a ${written.replace(/^=/, "value=")}>`);
  return attributes;
}

export function htmlTags(source: string): Tag[] {
  return [...source.matchAll(TAG)].flatMap(({ 0: whole, 1: slash, 2: written = "", 3: rest = "", index }): Tag[] => {
    const name = written.toLowerCase();
    const meaning = TAGS.get(name);
    const hasValues = rest.includes("=");
    // `<a number>` and `<title of the page>` are placeholders.
    if (!meaning || (!hasValues && !/^(?:open|controls)?\s*\/?$/.test(rest.trim()))) return [];
    const attributes = hasValues ? attributesOf(rest) : {};
    return [
      { format: "html", name, meaning, closing: slash === "/", attributes, start: index, end: index + whole.length },
    ];
  });
}
