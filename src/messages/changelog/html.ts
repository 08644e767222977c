import { Tokenizer } from "htmlparser2";
import { printable } from "../../base/text.ts";
import type { RichText } from "../card.ts";
import { TagWriter, tagTable } from "./tag-writer.ts";

const TAGS = tagTable({
  bold: "b strong",
  italic: "i em cite",
  underline: "u ins",
  strike: "s del strike",
  code: "code kbd tt samp",
  link: "a",
  paragraph: "p table",
  line: "div tr dl dt dd section article header footer center details summary figure figcaption",
  heading: "h1 h2 h3 h4 h5 h6",
  quote: "blockquote",
  pre: "pre",
  bullets: "ul",
  numbers: "ol",
  item: "li",
  cell: "td th",
  hidden: "script style title template noscript iframe svg object",
  none: "br hr img span font html head body thead tbody tfoot col colgroup sub sup small big mark abbr wbr meta link input",
});
/** A lone `<b>` or `<player>` is more likely a placeholder in plain text than markup. */
const EVIDENCE = new RegExp(
  `</(?:${[...TAGS.keys()].join("|")})>|<(?:br|hr) ?/?>|^<(?:p|div|ul|ol|li|!doctype)[ >]|<img [^<>]{0,200}src=`,
  "i",
);
const LAYOUT = /<(?:p|br|div|li|tr)[\s/>]/i;

/** Where the text first shows itself to be HTML, or -1. */
export function findHtml(source: string): number {
  return source.search(EVIDENCE);
}

/** Uses the tokenizer alone: the parser's stack of open tags takes quadratic time on deep nesting. */
export function readHtml(source: string): RichText {
  const writer = new TagWriter();
  // Without tags for layout, the author's own line breaks are all there is.
  const flowing = LAYOUT.test(source);
  const closed = new Set(Array.from(source.toLowerCase().matchAll(/<\/([\w:-]+)>/g), (match) => match[1]));
  const nameAt = (start: number, end: number): string => source.slice(start, end).toLowerCase();
  let tag = { name: "", start: 0, attribute: "", href: "" };
  const addToAttribute = (text: string): void => {
    if (tag.attribute === "href") tag.href += text;
  };
  const endTag = (end: number, selfClosing: boolean): void => {
    const meaning = TAGS.get(tag.name);
    if (tag.name === "br" || tag.name === "hr") writer.lineBreak();
    else if (meaning && (!selfClosing || /^(?:script|style)$/.test(tag.name))) writer.open(meaning, tag.href);
    // What is unknown and never closed is text, such as `List<String>`.
    else if (!meaning && !selfClosing && !closed.has(tag.name)) writer.write(source.slice(tag.start, end + 1), flowing);
  };
  const ignore = (): void => undefined;
  const tokenizer = new Tokenizer(
    {},
    {
      ontext: (start: number, end: number): void => writer.write(source.slice(start, end), flowing),
      ontextentity: (point: number): void => writer.write(printable(String.fromCodePoint(point)), flowing),
      onopentagname: (start: number, end: number): void => {
        tag = { name: nameAt(start, end), start: start - 1, attribute: "", href: "" };
      },
      onattribname: (start: number, end: number): void => {
        tag.attribute = nameAt(start, end);
      },
      onattribdata: (start: number, end: number): void => addToAttribute(source.slice(start, end)),
      onattribentity: (point: number): void => addToAttribute(String.fromCodePoint(point)),
      onopentagend: (end: number): void => endTag(end, false),
      onselfclosingtag: (end: number): void => endTag(end, true),
      onclosetag: (start: number, end: number): void => writer.close(TAGS.get(nameAt(start, end)) ?? "none"),
      onattribend: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  );
  tokenizer.write(source);
  tokenizer.end();
  return writer.finish();
}
