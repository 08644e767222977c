import { printable } from "../../base/text.ts";
import type { Field, Line, RichText, Span, TextSpan } from "../card.ts";
import { oneLine } from "./characters.ts";
import { appendSpan, squeezeBlankLines } from "./lines.ts";
import { isShowableTime, plainSpan } from "./plain.ts";
import { linkify, webUrl } from "./urls.ts";

const DOMAIN = /^(?:[a-z\d-]{1,63}\.){1,5}[a-z]{2,24}(?=\/|$)/i;
const ADDRESS = /:\/\/|\bwww\./i;
/** No domain ends like these. `.zip`, `.sh` and `.md` are domains too, so only a repository's usual pages pass. */
const FILE_NAME =
  /\.(?:ya?ml|json|toml|xml|ini|cfg|conf|properties|lang|txt|log|csv|sql|db|dat|jar|js|ts|lua|html?|css|exe|dll|bat|pdf|png|jpe?g|gif|schem|schematic|nbt|mcmeta|gradle)$|^(?:readme|changelog|changes|license|contributing|upgrading)\.md$/;

/** A label that looks like an address must not hide a different one. */
function honestLink(span: TextSpan, url: string): Span[] {
  if (ADDRESS.test(span.text)) {
    const shown: Span[] = [];
    for (const text of span.text.split(/(\s+)/)) {
      appendSpan(shown, ADDRESS.test(text) ? { ...span, text: url, url } : { ...span, text, url: undefined });
    }
    return shown;
  }
  const claimed = DOMAIN.exec(span.text.trim())?.[0].toLowerCase();
  if (!claimed || FILE_NAME.test(claimed)) return [{ ...span, url }];
  const { hostname } = new URL(url);
  return [{ ...span, text: `.${hostname}`.endsWith(`.${claimed}`) ? span.text : `${span.text} (${hostname})`, url }];
}

function tidySpan(span: Span): Span {
  if ("time" in span && isShowableTime(span.time)) return span;
  if ("mention" in span && /^[\w-]{1,32}$/.test(span.id)) return span;
  const text = printable(plainSpan(span)).replace(/[\t\n]/g, " ");
  if (!("text" in span)) return { text };
  return { ...span, text, url: text.trim() === "" ? undefined : webUrl(span.url) };
}

function tidyLine(line: Line): Line {
  if ("codeBlock" in line) return { ...line, codeBlock: printable(line.codeBlock) };
  const joined: Span[] = [];
  for (const span of line.spans) appendSpan(joined, tidySpan(span));
  const spans = joined.flatMap((span): Span[] => {
    if (!("text" in span)) return [span];
    return span.url ? honestLink(span, span.url) : linkify(span);
  });
  return { ...line, spans };
}

/** What renderers work from: printable characters, spans without line breaks, and only sound links, IDs and times. */
export function tidy(text: RichText): RichText {
  return squeezeBlankLines(text.map(tidyLine));
}

/** Fields without a value are left out. */
export function tidyFields(fields: Field[] = []): Field[] {
  return fields
    .map((field) => ({ ...field, name: oneLine(field.name), value: tidy(field.value) }))
    .filter((field) => field.value.length > 0);
}

/** The body, followed by the fields that a platform has no room for. */
export function tidyBody(body: RichText, spareFields: Field[]): RichText {
  const spare = spareFields.flatMap((field) => [{ spans: [{ text: field.name, bold: true }] }, ...field.value]);
  return tidy([...body, { spans: [] }, ...spare]);
}
