import { LiquidError } from "liquidjs";
import { oneLine } from "../../messages/text/characters.ts";
import { shortenString } from "../../messages/text/shorten.ts";
import { withoutSlots } from "../../messages/text/slots.ts";
import { liquid } from "./engine.ts";
import { FILTER_NAMES } from "./filters.ts";
import { suggestion } from "./suggestion.ts";

export interface TemplateError {
  message: string;
  line?: number;
}

const MAX_MESSAGE_LENGTH = 300;

function unknownTag(name: string): string {
  if (["include", "render", "layout"].includes(name)) {
    return `A template cannot read files, so {% ${name} %} is not available. Paste the text in instead.`;
  }
  if (/^(?:end|else$|elsif$|when$)/.test(name)) return `{% ${name} %} does not belong to any tag that is open here.`;
  return `There is no tag "${name}".${suggestion(name, [...Object.keys(liquid.tags), "elsif", "endif"])}`;
}

/** Liquid's errors have no codes, so its wording is all there is to go by. */
const WORDINGS: [RegExp, (found: string) => string][] = [
  [/^tag "(.*)" not found/, unknownTag],
  [/^undefined filter: (.*)/, (name) => `There is no filter "${name}".${suggestion(name, FILTER_NAMES)}`],
  [/^tag \{%-? ?(\w+).*%\} not closed/, (name) => `{% ${name} %} is never closed. Add {% end${name} %}.`],
  [/^output .* not closed/, () => "{{ is never closed. Add }}."],
  [/^tag .* not closed/, () => "{% is never closed. Add %}."],
  [/limit exceeded/, () => "The template does too much work or makes too much text. Use fewer or shorter loops."],
];

/** Whatever parsing or rendering threw, in a seller's words. */
export function explain(error: unknown): TemplateError {
  const thrown = error instanceof Error ? error.message : String(error);
  const original = oneLine(withoutSlots(thrown)).replace(/, line:\d+, col:\d+$/, "");
  const [pattern, reword] = WORDINGS.find(([each]) => each.test(original)) ?? [];
  const message =
    reword?.(pattern?.exec(original)?.[1] ?? "") ?? `${original.charAt(0).toUpperCase()}${original.slice(1)}.`;
  const line = LiquidError.is(error) ? error.token.getPosition()[0] : undefined;
  return { message: shortenString(message, MAX_MESSAGE_LENGTH), ...(line !== undefined && { line }) };
}
