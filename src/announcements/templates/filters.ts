import { filters, type Liquid } from "liquidjs";
import { shorten, startOf } from "../../messages/text/shorten.ts";
import { Formatted, wordsOf } from "./draft.ts";

type Filter = Extract<Parameters<Liquid["registerFilter"]>[1], (...args: never[]) => unknown>;

/** Liquid's others can nest lists or run expressions, where its limits do not reach. */
export const FILTER_NAMES = [
  "append prepend capitalize downcase upcase strip lstrip rstrip squish strip_newlines strip_html",
  "remove remove_first remove_last replace replace_first replace_last slice truncate truncatewords",
  "url_encode url_decode slugify escape raw default date size split join first last reverse sort uniq",
  "abs at_least at_most ceil floor round plus minus times divided_by modulo",
].flatMap((names) => names.split(" "));

/** Formatted text gets `special` treatment, and every other value Liquid's own. */
function keepingFormat(name: string, special: (value: Formatted, ...args: unknown[]) => Formatted): Filter {
  return function (value: unknown, ...args: unknown[]): unknown {
    if (!(value instanceof Formatted)) return (filters[name] as Filter).call(this, value, ...args);
    this.context.memoryLimit.use(value.valueOf().length);
    return special(value, ...args);
  };
}

/** Liquid's own would cut an emoji in half. */
const truncateAnything: Filter = function (value: unknown, ...args: unknown[]): unknown {
  const cut = keepingFormat("truncate", truncate).call(this, value, ...args);
  const words = wordsOf(value);
  if (typeof cut !== "string" || cut === words) return cut;
  const ending = wordsOf(args[1] ?? "...");
  return startOf(words, cut.length - ending.length) + ending;
};

function truncate(value: Formatted, length: unknown = 50, ending: unknown = "…"): Formatted {
  return new Formatted(shorten(value.text, Math.floor(Number(length)) || 0, wordsOf(ending)), value.picture);
}

function truncateWords(value: Formatted, count: unknown = 15, ending: unknown = "…"): Formatted {
  const words = value
    .valueOf()
    .split(/\s+/)
    .filter((word) => word !== "" && word !== "•");
  const kept = words.slice(0, Math.max(Number(count) || 0, 1));
  return kept.length === words.length ? value : truncate(value, kept.join(" ").length, ending);
}

/** Liquid's own takes quadratic time to split a long run of spaces. */
const split: Filter = function (value: unknown, separator: unknown): unknown {
  const words = wordsOf(value);
  this.context.memoryLimit.use(words.length);
  const squeezed = wordsOf(separator) === " " ? words.replace(/\s+/g, " ") : words;
  return (filters.split as Filter).call(this, squeezed, separator);
};

export function registerFilters(liquid: Liquid): void {
  for (const name of Object.keys(liquid.filters)) if (!FILTER_NAMES.includes(name)) liquid.unregisterFilter(name);
  const unchanged = <T>(value: T): T => value;
  // Output is always literal: `raw` must not switch that off, and `escape` would only show its entities.
  for (const name of ["raw", "escape"]) liquid.registerFilter(name, unchanged);
  for (const name of ["default", "strip"]) liquid.registerFilter(name, keepingFormat(name, unchanged));
  liquid.registerFilter("truncate", truncateAnything);
  liquid.registerFilter("truncatewords", keepingFormat("truncatewords", truncateWords));
  liquid.registerFilter("split", split);
}
