import { findTags } from "./find-tags.ts";
import { looksLikeMarkdown } from "./markdown-dialect.ts";

/** Code comes first, so that a `<br>` in it is passed over. */
const BREAK = /((?<!`)`[^`\n]{1,300}`(?!`))|<br ?\/?>\n?/gi;
const PARAGRAPHS = /^<p>([\s\S]*)<\/p>$/i;
const BETWEEN = /<\/p>\s*<p>/gi;

/** A web editor turns the line breaks of pasted Markdown into `<br>` and `<p>`. This turns them back. */
export function withTypedLines(source: string): string {
  const paragraphs = PARAGRAPHS.exec(source)?.[1]?.split(BETWEEN) ?? [source];
  // Among real line breaks, the author has typed the tags.
  if (paragraphs.some((text) => text.replace(BREAK, "").includes("\n"))) return source;
  const typed = paragraphs.join("\n\n").replace(BREAK, (_, code?: string) => code ?? "\n");
  return typed !== source && looksLikeMarkdown(typed) && findTags(typed).length === 0 ? typed : source;
}
