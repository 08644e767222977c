import type { Variable } from "liquidjs";
import type { EventKind } from "../../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS } from "../../marketplaces/index.ts";
import { sampleEvent } from "../../marketplaces/samples.ts";
import { liquid, parse } from "./engine.ts";
import { explain, type TemplateError } from "./errors.ts";
import { checkLength, renderTemplate } from "./render.ts";
import { suggestion } from "./suggestion.ts";
import { type Audience, variablesFor } from "./variables.ts";

const TRIAL_AUDIENCE: Audience = { staff: true, buyerName: "SampleBuyer", buyerMemberId: "100000000000000000" };
const MAX_SHOWN_NAME = 60;
/** A tag or an output. The group is set for those whose words Liquid does not read. */
const CODE = /\{%-?\s*(raw|comment)\b.*?\{%-?\s*end\1|\{%(?!-?\s*#).*?%\}|\{\{.*?\}\}/gs;
const CURLY_QUOTE = /[“”„‘’‚«»「」]/;

function namesFor(kind: EventKind): string[] {
  return variablesFor(kind).map(({ name }) => name);
}

/** Liquid gives every text a `size`, `first` and `last`. */
function isKnown(name: string, names: string[]): boolean {
  return names.includes(name) || names.includes(name.replace(/\.(?:size|first|last)$/, ""));
}

function describeUnknown(name: string, kind: EventKind): string {
  const names = namesFor(kind);
  const members = names.filter((each) => each.startsWith(`${name}.`));
  if (members.length > 0) return `"${name}" is a group of variables. Use one of: ${members.join(", ")}.`;
  const hint = suggestion(name, names);
  if (EVENT_KINDS.some((other) => isKnown(name, namesFor(other)))) {
    return `The event "${EVENTS[kind].label}" has no variable "${name}"; it belongs to other events.${hint}`;
  }
  return `There is no variable "${name.slice(0, MAX_SHOWN_NAME)}".${hint}`;
}

function findUnknownVariable(source: string, kind: EventKind): TemplateError | undefined {
  const names = namesFor(kind);
  const { globals, locals } = liquid.analyzeSync(parse(source), { partials: false });
  const nameOf = (variable: Variable): string => variable.segments.join(".");
  const [first] = Object.values(globals)
    .flat()
    .filter((variable) => !Object.hasOwn(locals, String(variable.segments[0])) && !isKnown(nameOf(variable), names))
    .sort((a, b) => a.location.row - b.location.row);
  return first && { message: describeUnknown(nameOf(first), kind), line: first.location.row };
}

/** Phones and word processors curl quotes as they are typed. They do no harm in text, or between straight ones. */
function findCurlyQuote(source: string): TemplateError | undefined {
  for (const { 0: code, 1: unread, index } of source.matchAll(CODE)) {
    const curly = unread ? null : CURLY_QUOTE.exec(code.replace(/"[^"]*"|'[^']*'/g, (text) => text.replace(/./g, " ")));
    if (!curly) continue;
    return {
      message: `${curly[0]} is a curly quote, which a template cannot use there. Type straight quotes instead: "like this".`,
      line: source.slice(0, index + curly.index).split("\n").length,
    };
  }
  return undefined;
}

function tryRendering(source: string, kind: EventKind, now: number): TemplateError | undefined {
  const event = sampleEvent(kind, now);
  for (const staff of [true, false]) {
    const rendered = renderTemplate(source, { ...event, test: false }, { ...TRIAL_AUDIENCE, staff });
    if (rendered.status === "ok") continue;
    return staff ? rendered.error : { ...rendered.error, message: `In a public channel: ${rendered.error.message}` };
  }
  return undefined;
}

/** Why a template must not be saved, or nothing if it is sound. */
export function checkTemplate(source: string, kind: EventKind, now: number): TemplateError | undefined {
  try {
    return (
      checkLength(source) ??
      findCurlyQuote(source) ??
      findUnknownVariable(source, kind) ??
      tryRendering(source, kind, now)
    );
  } catch (error) {
    return explain(error);
  }
}
