import type { KnownEvent } from "../../marketplaces/events.ts";
import { EVENTS } from "../../marketplaces/index.ts";
import type { Card } from "../../messages/card.ts";
import { cardOf } from "./card.ts";
import { run } from "./engine.ts";
import { explain, type TemplateError } from "./errors.ts";
import { type Audience, scopeFor } from "./variables.ts";

export type { TemplateError };

/** What one text box in a Discord modal holds. */
export const MAX_TEMPLATE_LENGTH = 4000;

export type Rendered = { status: "ok"; card: Card } | { status: "broken"; error: TemplateError };

export function checkLength(source: string): TemplateError | undefined {
  // A browser sends each line break as two characters.
  const text = source.replaceAll("\r\n", "\n");
  if (text.length <= MAX_TEMPLATE_LENGTH) return undefined;
  return {
    message: `The template is too long: ${text.length} characters, and the limit is ${MAX_TEMPLATE_LENGTH}. Shorten it.`,
    line: text.slice(0, MAX_TEMPLATE_LENGTH).split("\n").length,
  };
}

/** Never throws. */
export function renderTemplate(source: string, event: KnownEvent, audience: Audience): Rendered {
  const tooLong = checkLength(source);
  if (tooLong) return { status: "broken", error: tooLong };
  try {
    const card = cardOf(run(source, scopeFor(event, audience), source === EVENTS[event.kind].template), event);
    if (card) return { status: "ok", card };
    const message = "The template gave an empty message. Add some text that is always shown.";
    return { status: "broken", error: { message, line: 1 } };
  } catch (error) {
    return { status: "broken", error: explain(error) };
  }
}

/** The shop's own template if it works, or else the default, with the reason in `fallback`. */
export function renderAnnouncement(
  event: KnownEvent,
  audience: Audience,
  custom: string | undefined,
): { card: Card; fallback?: TemplateError } {
  const rendered = renderTemplate(custom ?? EVENTS[event.kind].template, event, audience);
  if (rendered.status === "ok") return { card: rendered.card };
  if (custom === undefined) throw new Error(`The default template for ${event.kind} failed: ${rendered.error.message}`);
  return { card: renderAnnouncement(event, audience, undefined).card, fallback: rendered.error };
}
