import {
  type Context,
  evalToken,
  type Liquid,
  Tag,
  type TagToken,
  type TopLevelToken,
  Value,
  type ValueToken,
} from "liquidjs";
import { draftOf, wordsOf } from "./draft.ts";

const MAX_BUTTONS = 5;
const USAGE = 'Give the button a label in quotes and an address: {% button "Buy" product.url %}';

/** `{% button "Label" address %}` takes the default button's place, and `{% button "" %}` only removes it. */
export class ButtonTag extends Tag {
  readonly #label: ValueToken;
  readonly #address: Value | undefined;

  constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid) {
    super(token, rest, liquid);
    const label = this.tokenizer.readValue();
    const address = this.tokenizer.remaining().replace(/^\s*,/, "").trim();
    if (!label || /^https?:/.test(address)) throw new Error(`${USAGE}. An address that you type needs quotes too`);
    if (address === "" && !/^(?:""|'')$/.test(label.getText())) throw new Error(USAGE);
    this.#label = label;
    this.tokenizer.skipBlank();
    if (this.tokenizer.peek() === ",") this.tokenizer.advance();
    this.#address = address === "" ? undefined : new Value(this.tokenizer.readFilteredValue(), liquid);
  }

  *render(context: Context): Generator<unknown, void, unknown> {
    const draft = draftOf(context);
    draft.buttons ??= [];
    if (!this.#address) return;
    const label = wordsOf(yield evalToken(this.#label, context));
    const url = wordsOf(yield this.#address.value(context));
    if (draft.buttons.push({ label, url }) > MAX_BUTTONS) throw new Error(`A post can have ${MAX_BUTTONS} buttons`);
  }

  *arguments(): Generator<ValueToken | Value> {
    yield this.#label;
    if (this.#address) yield this.#address;
  }
}
