import type { RichText, TextLine } from "../card.ts";
import { appendSpan, isBlank, type Marks } from "../text/lines.ts";
import { webUrl } from "../text/urls.ts";

const STYLES = ["bold", "italic", "underline", "strike", "code"] as const;
const BLOCKS = ["paragraph", "line", "heading", "quote", "pre", "bullets", "numbers", "item"] as const;

/** What a tag means, whether it is spelled in HTML or in BBCode. */
export type Meaning = (typeof STYLES)[number] | (typeof BLOCKS)[number] | "link" | "hidden" | "cell" | "none";

/** Builds rich text from a flat stream of tags. It counts them and keeps no tree, so nesting costs nothing. */
export class TagWriter {
  readonly #lines: RichText = [];
  readonly #depths = new Map<Meaning, number>();
  /** The last number used in each open list; `undefined` for bullets. */
  readonly #lists: (number | undefined)[] = [];
  #line: TextLine = { spans: [] };
  #hasWords = false;
  /** A block has just ended the line, so the line break that follows it adds nothing. */
  #afterBlock = false;
  #endsInSpace = false;
  #url: string | undefined;
  #code = "";

  open(meaning: Meaning, target?: string): void {
    this.#begin(meaning, target);
    this.#depths.set(meaning, (this.#depths.get(meaning) ?? 0) + 1);
  }

  close(meaning: Meaning): void {
    if (!this.#inside(meaning)) return;
    this.#depths.set(meaning, (this.#depths.get(meaning) ?? 0) - 1);
    if (meaning === "link") this.#url = undefined;
    if (meaning === "item" && !this.#hasWords) this.#line = { spans: [] };
    if (meaning === "bullets" || meaning === "numbers") this.#lists.pop();
    if (meaning === "pre" && !this.#inside("pre")) this.#endCode();
    if (BLOCKS.some((block) => block === meaning)) this.#endLine();
    if (meaning === "paragraph" && this.#lists.length === 0) this.#lines.push({ spans: [] });
  }

  /** In flowing text, as in HTML, a line break is only a space. */
  write(text: string, flowing: boolean): void {
    if (this.#inside("hidden")) return;
    if (this.#inside("pre")) {
      this.#code += text;
      return;
    }
    for (const [index, words] of (flowing ? [text.replace(/\s+/g, " ")] : text.split("\n")).entries()) {
      if (index > 0) this.lineBreak();
      this.#append(words);
    }
  }

  lineBreak(): void {
    if (this.#inside("pre")) this.#code += "\n";
    else if (this.#hasWords) this.#endLine();
    else if (this.#lists.length === 0 && !this.#afterBlock) this.#lines.push({ spans: [] });
    this.#afterBlock = false;
  }

  finish(): RichText {
    this.#endCode();
    this.#endLine();
    return this.#lines;
  }

  #inside(meaning: Meaning): boolean {
    return (this.#depths.get(meaning) ?? 0) > 0;
  }

  #begin(meaning: Meaning, target: string | undefined): void {
    if (meaning === "link") this.#url = webUrl(target);
    if (meaning === "cell" && this.#hasWords) this.#append(" | ");
    if (BLOCKS.some((block) => block === meaning)) this.#endLine();
    if (meaning === "bullets" || meaning === "numbers") this.#lists.push(meaning === "numbers" ? 0 : undefined);
    if (meaning === "item") this.#beginItem();
    if (meaning === "paragraph" && this.#followsList()) this.#lines.push({ spans: [] });
  }

  #followsList(): boolean {
    const last = this.#lines.at(-1);
    const style = last && "spans" in last ? last.style : undefined;
    return this.#lists.length === 0 && (style === "bullet" || style === "numbered");
  }

  #beginItem(): void {
    const depth = this.#lists.length > 1 && { depth: this.#lists.length - 1 };
    const previous = this.#lists.at(-1);
    if (previous === undefined) {
      this.#line = { style: "bullet", ...depth, spans: [] };
      return;
    }
    this.#lists[this.#lists.length - 1] = previous + 1;
    this.#line = { style: "numbered", number: previous + 1, ...depth, spans: [] };
  }

  #append(words: string): void {
    const text = !this.#hasWords || this.#endsInSpace ? words.trimStart() : words;
    if (text === "") return;
    const marks: Marks = this.#url ? { url: this.#url } : {};
    for (const style of STYLES) if (this.#inside(style)) marks[style] = true;
    const style = (["heading", "quote"] as const).find((each) => this.#inside(each));
    if (style) this.#line.style ??= style;
    appendSpan(this.#line.spans, { text, ...marks });
    this.#hasWords = true;
    this.#afterBlock = false;
    this.#endsInSpace = text.endsWith(" ");
  }

  /** An item that is still empty stays open, as in `<li><p>words</p></li>`. */
  #endLine(): void {
    this.#afterBlock = true;
    if (!this.#hasWords) return;
    const last = this.#line.spans.pop();
    if (last && "text" in last) appendSpan(this.#line.spans, { ...last, text: last.text.trimEnd() });
    this.#lines.push(this.#line);
    this.#line = { spans: [] };
    this.#hasWords = false;
  }

  #endCode(): void {
    const block = { codeBlock: this.#code.replace(/^\n+/, "").trimEnd() };
    if (!isBlank(block)) this.#lines.push(block);
    this.#code = "";
  }
}

/** Tag name to meaning, from lists of names separated by spaces. */
export function tagTable(names: Partial<Record<Meaning, string>>): Map<string, Meaning> {
  return new Map(
    Object.entries(names).flatMap(([meaning, tags]) => tags.split(" ").map((tag) => [tag, meaning as Meaning])),
  );
}
