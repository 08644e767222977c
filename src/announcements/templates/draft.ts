import { type Context, Drop } from "liquidjs";
import type { RichText } from "../../messages/card.ts";
import { toPlain } from "../../messages/text/plain.ts";
import { fillSlots, slot, type Value } from "../../messages/text/slots.ts";

/** What one rendering collects beside its markup. */
export interface Draft {
  values: Value[];
  fields: { name: string; typedName: boolean; markup: string; wide: boolean }[];
  color?: number;
  /** What the tags of these names were given. An empty address removes the default. */
  link?: string;
  thumbnail?: string;
  image?: string;
  buttons?: { label: string; url: string }[];
  /** The first picture in the formatted values that were printed. */
  printedPicture?: string;
}

/** Marks a line that ends in a tag. If nothing else is left of the line, it is no blank line either. */
export const TAG_END = "\uFDD2";

export function draftOf(context: Context): Draft {
  return context.getRegister<Draft>("draft", { values: [], fields: [] });
}

/** A value as Liquid would print it. */
export function wordsOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(wordsOf).join("");
  const primitive = value?.valueOf();
  return typeof primitive === "object" || primitive === undefined ? "" : String(primitive);
}

/** Keeps a value out of the markup, and gives the slot that stands in for it. */
export function hold(context: Context, value: unknown): string {
  const words = wordsOf(value).replaceAll(TAG_END, "");
  context.memoryLimit.use(words.length);
  const draft = draftOf(context);
  if (value instanceof Formatted) draft.printedPicture ??= value.picture;
  return slot(draft.values.push(value instanceof Formatted ? value.text : words) - 1);
}

export function withoutTagLines(markup: string): string {
  return markup
    .split("\n")
    .filter((line) => !line.includes(TAG_END) || line.replaceAll(TAG_END, "").trim() !== "")
    .join("\n")
    .replaceAll(TAG_END, "");
}

/** Markup as plain words, with its values put back. */
export function release(context: Context, markup: string): string {
  context.memoryLimit.use(markup.length);
  return fillSlots(withoutTagLines(markup), draftOf(context).values);
}

/** A value that is printed with its formatting. Conditions and most filters see only its words. */
export class Formatted extends Drop {
  readonly text: RichText;
  readonly picture: string | undefined;
  readonly #words: string;

  constructor(text: RichText, picture?: string) {
    super();
    this.text = text;
    this.picture = picture;
    this.#words = toPlain(text);
  }

  override valueOf(): string {
    return this.#words;
  }

  /** Liquid reads properties from what this returns, which keeps the object's own out of reach. */
  toLiquid(): string {
    return this.#words;
  }
}
