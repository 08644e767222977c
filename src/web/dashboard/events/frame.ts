import { DAY } from "../../../base/clock.ts";
import { type ListedEvent, REFUSAL_DAYS } from "../../../intake/history.ts";
import { type RefusalCount, refusalsSince } from "../../../intake/refusals.ts";
import type { EventKind } from "../../../marketplaces/events.ts";
import { EVENTS } from "../../../marketplaces/index.ts";
import { countUnsent } from "../../../outbox/history.ts";
import type { Position } from "../../../storage/slice.ts";
import { type Content, html } from "../html.ts";
import { badge, heading, type Tone, tabs } from "../parts.ts";
import { type Page, readId, type Visit } from "../visit.ts";

export const PAGE_SIZE = 20;
const MOST_COUNTED = 999;

export const UNKNOWN_LABEL = "Unknown event";

export function kindLabel({ kind }: ListedEvent): string {
  return EVENTS[kind as EventKind]?.label ?? UNKNOWN_LABEL;
}

export function positionOf({ query }: Visit): Position<number> {
  return { before: readId(query.before), after: readId(query.after) };
}

export function keptRefusals({ services, shop }: Visit): Promise<RefusalCount[]> {
  return refusalsSince(services.db, shop.id, services.clock() - REFUSAL_DAYS * DAY);
}

type Tab = "All events" | "Failed" | "Waiting" | "Refused";

/** The heading and tabs that the lists of events, messages and refusals share. */
export async function eventsPage(visit: Visit, current: Tab, body: Content): Promise<Page> {
  const { services, shop } = visit;
  const refused = (await keptRefusals(visit)).reduce((sum, refusal) => sum + refusal.count, 0);
  const all: [Tab, string, number, Tone][] = [
    ["All events", "/events", 0, "quiet"],
    ["Failed", "/events/failed", await countUnsent(services.db, shop.id, "failed", MOST_COUNTED), "bad"],
    ["Waiting", "/events/waiting", await countUnsent(services.db, shop.id, "pending", MOST_COUNTED), "info"],
    ["Refused", "/events/refused", refused, "warning"],
  ];
  const items = all.map(([name, path, amount, tone]) => ({
    href: visit.to(path),
    label: html`${name} ${amount > 0 && badge(tone, amount > MOST_COUNTED ? `${MOST_COUNTED}+` : amount)}`,
    current: name === current,
  }));
  return {
    title: current,
    section: "Events",
    body: [heading("Events", "What the marketplaces sent, and where it was posted."), tabs("Lists", items), body],
  };
}
