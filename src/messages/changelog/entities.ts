import MarkdownIt from "markdown-it";
import { printable } from "../../base/text.ts";

const { unescapeAll } = new MarkdownIt("zero").utils;
/** The semicolon is required, which spares `&copy=1` in an address and colour codes such as `&lBold`. */
const ENTITY = /&(?:#\d{1,7}|#x[\da-f]{1,6}|[a-z][a-z\d]{1,31});/gi;

export function decodeEntities(text: string): string {
  return text.replace(ENTITY, (entity) => printable(unescapeAll(entity)));
}
