import { decodeEntities } from "./entities.ts";
import { embeddedUrl, isIcon, videoUrl } from "./media.ts";
import type { Tag } from "./tag.ts";
import type { TagWriter } from "./tag-writer.ts";

/** Inside these, as in a browser, a line break is only a space. */
const FLOWING = new Set(["p", "div", "ul", "ol", "dl", "table", "h1", "h2", "h3", "h4", "h5", "h6", "summary"]);
/** An upload that only the forum it was made on can find. */
const UPLOAD = /^(?:\d*|\S+\.(?:png|jpe?g|gif|webp)|data:\S*)$/i;

/** How a tag changes the number of open HTML blocks. */
export function flowOf({ format, name, closing }: Tag): number {
  if (format !== "html" || !FLOWING.has(name)) return 0;
  return closing ? -1 : 1;
}

function writeImage(writer: TagWriter, tag: Tag): void {
  const { attributes, content = "" } = tag;
  const url = embeddedUrl(attributes.src ?? decodeEntities(content));
  writer.image(isIcon(tag) ? undefined : url, attributes.alt ?? "");
  if (!url && !UPLOAD.test(content.trim())) writer.write(content);
}

function writeVideo(writer: TagWriter, tag: Tag): void {
  const url = videoUrl(tag);
  const content = tag.content?.trim() ?? "";
  if (url) writer.address(url);
  if (!url || /\s/.test(content)) writer.write(content);
}

function openSpoiler(writer: TagWriter, { attributes }: Tag): void {
  const title = attributes.value ?? attributes.title;
  if (title) writer.wrap("summary", decodeEntities(title));
  writer.open("spoiler");
}

/** A forum follows the name with its own numbers, as in `Steve, post: 12`. */
function openQuote(writer: TagWriter, { attributes }: Tag): void {
  writer.open("quote");
  if (attributes.value) writer.wrap("summary", decodeEntities(attributes.value).replace(/, post: \d.*|;\d+$/, ""));
}

function writeCode(writer: TagWriter, { format, attributes, content = "" }: Tag): void {
  if (format === "bbcode" && attributes.title) writer.wrap("summary", decodeEntities(attributes.title));
  writer.codeBlock(content);
}

export function writeTag(writer: TagWriter, tag: Tag): void {
  const { meaning, attributes, content } = tag;
  writer.flow(flowOf(tag));
  if (meaning === "hidden") return;
  if (meaning === "break") writer.lineBreak();
  else if (tag.closing) writer.close(meaning);
  else if (meaning === "rule") writer.gap();
  else if (meaning === "image") writeImage(writer, tag);
  else if (meaning === "video") writeVideo(writer, tag);
  else if (meaning === "spoiler") openSpoiler(writer, tag);
  else if (meaning === "pre") writeCode(writer, tag);
  else if (meaning === "quote") openQuote(writer, tag);
  else if (content !== undefined) writer.wrap(meaning, content);
  else if (meaning === "link") writer.openLink(attributes.href ?? decodeEntities(attributes.value ?? ""));
  else if (meaning === "item") writer.openItem();
  else if (meaning === "numbers") writer.openList(Number(attributes.start) || 1);
  else if (meaning === "bullets") writer.openList();
  else writer.open(meaning);
}
