export const STYLES = ["bold", "italic", "underline", "strike", "code", "spoiler"] as const;
export const BLOCKS = "paragraph line summary heading quote pre bullets numbers item table row".split(" ") as Block[];
type Block =
  ("paragraph" | "line" | "summary" | "heading" | "quote" | "pre") | ("bullets" | "numbers" | "item" | "table" | "row");

/** What a tag means, whether it is spelled in HTML, BBCode or Markdown. */
export type Meaning =
  | (typeof STYLES)[number]
  | Block
  | ("link" | "cell" | "break" | "rule" | "image" | "video" | "literal" | "hidden" | "none");

/** Something in a changelog that is spelled like a known tag. Whether it is one depends on what surrounds it. */
export interface Tag {
  format: "html" | "bbcode";
  name: string;
  meaning: Meaning;
  closing: boolean;
  /** What follows the name directly, as in `[url=…]`, is under `value`. */
  attributes: Record<string, string | undefined>;
  start: number;
  end: number;
  /** What a tag such as `[code]` holds, in which no other tag counts. `end` is then the end of its closer. */
  content?: string;
}

/** Tag name to meaning, from lists of names separated by spaces. */
export function tagTable(names: Partial<Record<Meaning, string>>): Map<string, Meaning> {
  return new Map(
    Object.entries(names).flatMap(([meaning, tags]) => tags.split(" ").map((tag) => [tag, meaning as Meaning])),
  );
}
