import { printable } from "../../base/text.ts";
import type { Line, RichText, Span } from "../card.ts";
import { squeezeBlankLines } from "../text/lines.ts";
import { slot, splitSlots, withoutSlots } from "../text/slots.ts";
import { linkify } from "../text/urls.ts";
import { withTypedLines } from "./editor-lines.ts";
import { decodeEntities } from "./entities.ts";
import { findTags } from "./find-tags.ts";
import { settleLists } from "./lists.ts";
import { writeMarkdown } from "./markdown.ts";
import { looksLikeMarkdown } from "./markdown-dialect.ts";
import type { Tag } from "./tag.ts";
import { TagWriter } from "./tag-writer.ts";
import { flowOf, writeTag } from "./write-tag.ts";

function withLinks(line: Line): Line {
  if ("codeBlock" in line) return line;
  return { ...line, spans: line.spans.flatMap((span): Span[] => ("text" in span ? linkify(span) : [span])) };
}

/** `markup` has a slot for each tag. `loose` is the part outside HTML's blocks, where Markdown may be meant. */
function setTagsAside(source: string, tags: Tag[]): { markup: string; loose: string } {
  let [markup, loose, done, blocks] = ["", "", 0, 0];
  for (const [index, tag] of tags.entries()) {
    const text = source.slice(done, tag.start);
    markup += text + slot(index);
    if (blocks === 0) loose += text + slot(index);
    blocks = Math.max(0, blocks + flowOf(tag));
    done = tag.end;
  }
  return { markup: markup + source.slice(done), loose: loose + source.slice(done) };
}

/** Reads HTML, BBCode, Markdown or plain text. Marketplaces do not say which they send, and sellers mix them. */
export function readNotes(written: string): { text: RichText; picture?: string } {
  const source = withTypedLines(withoutSlots(printable(written)).trimEnd());
  const tags = findTags(source);
  const { markup, loose } = setTagsAside(source, tags);
  const writer = new TagWriter();
  const write = (text: string, decode = (words: string) => words): void => {
    for (const part of splitSlots(text, tags)) {
      if (typeof part === "string") writer.write(decode(part));
      else if (part) writeTag(writer, part);
    }
  };
  const restore = (text: string): string =>
    splitSlots(text, tags)
      .map((part) => (typeof part === "object" ? source.slice(part.start, part.end) : part))
      .join("");
  const isMarkdown = looksLikeMarkdown(loose);
  if (isMarkdown) writeMarkdown(writer, markup, { write, restore });
  else write(markup, decodeEntities);
  const isHtml = tags.some(({ format, meaning }) => format === "html" && meaning !== "break");
  const lines = settleLists(writer.finish(), { isMarkdown, isHtml });
  return { text: squeezeBlankLines(lines.map(withLinks)), picture: writer.picture };
}

export function readChangelog(source: string): RichText {
  return readNotes(source).text;
}
