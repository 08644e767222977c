import type { CodeBlock, TextLine } from "../card.ts";
import { appendSpan, isBlank, type Marks } from "../text/lines.ts";
import { webUrl } from "../text/urls.ts";
import { isPicture } from "./media.ts";
import { BLOCKS, type Meaning, STYLES } from "./tag.ts";

/** `sign` is what a list item was typed with, and `indent` the spaces that stood before a line. */
export type ReadLine = CodeBlock | (TextLine & { sign?: string; indent?: number });

const LEADS_NOWHERE = /^\s*(?:#|(?:javascript|vbscript|data|file|https?):)/i;
const STARTS_LIST_ITEM = /^\s*(?:[-+*•]|\d{1,3}[.)]) /;

/** Builds rich text from a flat stream of tags. It counts them and keeps no tree, so nesting costs nothing. */
export class TagWriter {
  /** The first one that is fit to be shown with the announcement. */
  picture: string | undefined;
  readonly #lines: ReadLine[] = [];
  readonly #depths = new Map<Meaning, number>();
  /** The next number of each open list; `undefined` for bullets. */
  readonly #lists: (number | undefined)[] = [];
  #line: Exclude<ReadLine, CodeBlock> = { spans: [] };
  #hasWords = false;
  /** A tag has just ended the line, so the line break that follows it adds nothing. */
  #afterBlock = false;
  #endsInSpace = false;
  #flowing = 0;
  #cells = 0;
  #link: { url?: string; aside?: string; label: string } | undefined;

  open(meaning: Meaning): void {
    if (meaning === "row") this.#cells = 0;
    if (meaning === "cell" && this.#cells++ > 0) this.#append(" | ", {});
    this.#endBlock(meaning);
    if (meaning === "paragraph" && this.#followsList()) this.gap();
    this.#depths.set(meaning, (this.#depths.get(meaning) ?? 0) + 1);
  }

  close(meaning: Meaning): void {
    if (meaning === "link") this.#closeLink();
    if (meaning === "bullets" || meaning === "numbers") this.#lists.pop();
    if (meaning === "item" && !this.#hasWords) this.#line = { spans: [] };
    this.#depths.set(meaning, Math.max(0, (this.#depths.get(meaning) ?? 0) - 1));
    this.#endBlock(meaning);
    if (meaning === "table" || (meaning === "paragraph" && !this.#inside("table"))) this.gap();
  }

  wrap(meaning: Meaning, text: string): void {
    this.open(meaning);
    this.write(text);
    this.close(meaning);
  }

  openLink(address: string): void {
    this.#closeLink();
    const url = webUrl(address);
    const aside = url || LEADS_NOWHERE.test(address) ? undefined : address.trim().replace(/^mailto:/i, "");
    this.#link = { url, aside, label: "" };
  }

  /** A list with a first number is numbered. */
  openList(first?: number): void {
    this.#endLine();
    this.#lists.push(first);
  }

  openItem({ sign, number = this.#lists.at(-1) }: { sign?: string; number?: number } = {}): void {
    this.#endLine();
    const depth = this.#lists.length > 1 && { depth: this.#lists.length - 1 };
    if (number !== undefined) this.#lists[this.#lists.length - 1] = number + 1;
    const kind = number === undefined ? { style: "bullet" as const, sign } : { style: "numbered" as const, number };
    this.#line = { ...kind, ...depth, spans: [] };
  }

  flow(change: number): void {
    this.#flowing = Math.max(0, this.#flowing + change);
  }

  write(text: string): void {
    const flowing = this.#flowing > 0 || this.#inside("table");
    for (const [index, words] of text.split("\n").entries()) {
      if (index > 0 && flowing && !STARTS_LIST_ITEM.test(words)) this.#append(" ");
      else if (index > 0) this.#newLine();
      if (!this.#hasWords && (!flowing || STARTS_LIST_ITEM.test(words)))
        this.#line.indent ||= /^\s*/.exec(words)?.[0].replaceAll("\t", "    ").length;
      this.#append(flowing ? words.replace(/\s+/g, " ") : words);
    }
  }

  lineBreak(): void {
    if (this.#inside("table") && this.#lists.length === 0) this.#append(" ");
    else if (this.#hasWords) this.#endLine();
    else this.gap();
  }

  /** An empty line, except among a list's items. */
  gap(): void {
    this.#endLine();
    if (this.#lists.length === 0) this.#lines.push({ spans: [] });
  }

  codeBlock(code: string): void {
    this.#endLine();
    const block = { codeBlock: code.replace(/^\n+/, "").trimEnd(), ...(this.#hides() && { spoiler: true }) };
    if (!isBlank(block)) this.#lines.push(block);
  }

  address(url: string): void {
    this.#append(" ");
    this.#append(url, { ...this.#marks(), url });
    this.#append(" ");
  }

  /** An image's description stays, as a link to where the image leads or else to the image. */
  image(url: string | undefined, description: string): void {
    if (url && isPicture(url) && !this.#hides()) this.picture ??= url;
    this.#append(description.replace(/\s+/g, " "), { ...(url && { url }), ...this.#marks() });
  }

  finish(): ReadLine[] {
    this.#closeLink();
    this.#endLine();
    return this.#lines;
  }

  #inside(meaning: Meaning): boolean {
    return (this.#depths.get(meaning) ?? 0) > 0;
  }

  /** A spoiler's own title is not hidden. */
  #hides(): boolean {
    return (this.#depths.get("spoiler") ?? 0) > (this.#depths.get("summary") ?? 0);
  }

  #marks(): Marks {
    const marks: Marks = this.#link?.url ? { url: this.#link.url } : {};
    for (const style of STYLES) if (style === "spoiler" ? this.#hides() : this.#inside(style)) marks[style] = true;
    return this.#inside("summary") ? { ...marks, bold: true } : marks;
  }

  /** A link around nothing but an image would otherwise leave no trace, nor would one that no chat can open. */
  #closeLink(): void {
    const { url, aside, label = "" } = this.#link ?? {};
    this.#link = undefined;
    if (url && label.trim() === "") this.address(url);
    if (aside && !label.includes(aside)) this.#append(` (${aside})`);
  }

  #followsList(): boolean {
    const last = this.#lines.at(-1);
    const style = last && "spans" in last ? last.style : undefined;
    return !this.#inside("table") && (style === "bullet" || style === "numbered");
  }

  #append(words: string, marks: Marks = this.#marks()): void {
    const text = !this.#hasWords || this.#endsInSpace ? words.trimStart() : words;
    if (text === "") return;
    const style = (["heading", "quote"] as const).find((each) => this.#inside(each));
    if (style) this.#line.style ??= style;
    if (this.#link) this.#link.label += text;
    appendSpan(this.#line.spans, { text, ...marks });
    this.#hasWords = true;
    this.#afterBlock = false;
    this.#endsInSpace = text.endsWith(" ");
  }

  #newLine(): void {
    if (this.#hasWords) this.#endLine();
    else if (!this.#afterBlock) this.gap();
    this.#line.indent = 0;
    this.#afterBlock = false;
  }

  /** A table's row stays one line, whatever paragraphs its cells hold. */
  #endBlock(meaning: Meaning): void {
    const inRow = this.#inside("table") && ["paragraph", "line", "heading"].includes(meaning);
    if (inRow) this.#append(" ");
    else if (BLOCKS.some((block) => block === meaning)) this.#endLine();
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
}
