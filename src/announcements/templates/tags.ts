import {
  CaptureTag,
  type Context,
  evalToken,
  type Liquid,
  type Parser,
  RawTag,
  Tag,
  type TagToken,
  type Template,
  type TopLevelToken,
  TypeGuards,
  Value,
  type ValueToken,
} from "liquidjs";
import { COLORS } from "../../messages/card.ts";
import { ButtonTag } from "./button-tag.ts";
import { draftOf, hold, release, wordsOf } from "./draft.ts";

const NAMED_COLORS = new Map<string, number>([
  ["green", COLORS.good],
  ["blue", COLORS.info],
  ["yellow", COLORS.warning],
  ["red", COLORS.bad],
  ["grey", COLORS.quiet],
  ["gray", COLORS.quiet],
]);

function readColor(written: string): number {
  const digits = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(written)?.[1];
  if (digits) return Number.parseInt(digits.length === 3 ? digits.replace(/./g, "$&$&") : digits, 16);
  const named = NAMED_COLORS.get(written.toLowerCase());
  if (named !== undefined) return named;
  throw new Error(`That is not a colour. Write one like "#2da44e", or "green", "blue", "yellow", "red" or "grey"`);
}

class FieldTag extends Tag {
  readonly #name: ValueToken;
  readonly #wide: boolean;
  readonly #templates: Template[] = [];

  constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid, parser: Parser) {
    super(token, rest, liquid);
    const name = this.tokenizer.readValue();
    const option = this.tokenizer.remaining().trim();
    if (!name || !["", "wide"].includes(option)) throw new Error('Give the field a name in quotes: {% field "Size" %}');
    this.#name = name;
    this.#wide = option === "wide";
    const stream = parser.parseStream(rest);
    stream
      .on("tag:endfield", () => stream.stop())
      .on("template", (template: Template) => this.#templates.push(template))
      .on("end", () => {
        throw new Error(`tag ${token.getText()} not closed`);
      })
      .start();
  }

  *render(context: Context): Generator<unknown, void, string> {
    const name = wordsOf(yield evalToken(this.#name, context));
    const markup = yield this.liquid.renderer.renderTemplates(this.#templates, context);
    context.memoryLimit.use(name.length + markup.length);
    draftOf(context).fields.push({ name, typedName: TypeGuards.isQuotedToken(this.#name), markup, wide: this.#wide });
  }

  *arguments(): Generator<ValueToken> {
    yield this.#name;
  }

  // biome-ignore lint/correctness/useYield: Liquid's analysis expects a generator.
  *children(): Generator<unknown, Template[]> {
    return this.#templates;
  }
}

const ADDRESS_TAGS = ["link", "thumbnail", "image"] as const;

/** `{% color … %}`, and the tags that take an address. */
class SettingTag extends Tag {
  readonly #value: Value;

  constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid) {
    super(token, rest, liquid);
    if (/^(?:$|#|https?:)/.test(token.args.trim())) {
      throw new Error(`Follow ${token.name} with a variable, or with a value in quotes`);
    }
    this.#value = new Value(this.tokenizer.readFilteredValue(), liquid);
    // A wrong colour is found now, even in a branch that a trial rendering does not take.
    const quoted = /^(["'])([^"']*)\1$/.exec(token.args.trim())?.[2];
    if (token.name === "color" && quoted !== undefined) readColor(quoted);
  }

  *render(context: Context): Generator<unknown, void, unknown> {
    const written = wordsOf(yield this.#value.value(context)).trim();
    const setting = ADDRESS_TAGS.find((name) => name === this.name);
    if (setting) draftOf(context)[setting] = written;
    else if (written !== "") draftOf(context).color = readColor(written);
  }

  *arguments(): Generator<Value> {
    yield this.#value;
  }
}

/** Captures real words rather than slots, so that filters and comparisons work on them. */
class WordsCaptureTag extends CaptureTag {
  override *render(context: Context): Generator<unknown, void, string> {
    const markup = yield this.liquid.renderer.renderTemplates(this.templates, context);
    Object.assign(context.bottom(), { [this.variable]: release(context, markup) });
  }
}

class LiteralRawTag extends RawTag {
  override render(context?: Context): string {
    return context ? hold(context, super.render()) : "";
  }
}

export function registerTags(liquid: Liquid): void {
  // The first four read files, and the last writes HTML.
  for (const name of ["include", "render", "layout", "block", "tablerow"]) delete liquid.tags[name];
  liquid.registerTag("field", FieldTag);
  for (const name of ["color", ...ADDRESS_TAGS]) liquid.registerTag(name, SettingTag);
  liquid.registerTag("button", ButtonTag);
  liquid.registerTag("capture", WordsCaptureTag);
  liquid.registerTag("raw", LiteralRawTag);
}
