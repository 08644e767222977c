import { defuseBroadcasts } from "../../messages/text/characters.ts";

/** What would format, and the characters to escape if it is there. */
const MARKS: [formats: RegExp, characters: string][] = [
  [/\*\S.*\*/, "*"],
  [/_.+_(?![a-z\d])/i, "_"],
  [/~~.+~~/, "~"],
  [/\|\|.+\|\|/, "|"],
  [/`.+`/, "`"],
  [/\[.*\]\(/, "[]"],
  [/<(?:[@#/:]|[a-z-]+:).*>/i, "<"],
];

/**
 * For titles and field names. Some clients show a backslash there, so only what would otherwise format gets one.
 * `whole` is the title of which the text is a part.
 */
export function escapeTitle(text: string, whole: string = text): string {
  const characters = MARKS.map(([formats, marks]) => (formats.test(whole) ? marks : "")).join("");
  const escaped = defuseBroadcasts(text).replace(/\\(?![a-z\d\s])|[*_~|`[\]<]/gi, (mark) =>
    mark === "\\" || characters.includes(mark) ? `\\${mark}` : mark,
  );
  // An address would become a link, and swallow the escapes after it.
  const unlinked = characters === "" ? escaped : escaped.replaceAll("://", "\\://");
  return unlinked.replace(/^(?=(?:>{1,3}|#{1,3}|-#|[-*]) )/, "\\");
}
