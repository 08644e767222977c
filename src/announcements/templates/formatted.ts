import { Drop } from "liquidjs";
import type { RichText } from "../../chat/card.ts";
import { toPlain } from "../../chat/text/plain.ts";

/** A value that is printed with its formatting. Conditions and most filters see only its words. */
export class Formatted extends Drop {
  readonly text: RichText;
  readonly #words: string;

  constructor(text: RichText) {
    super();
    this.text = text;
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
