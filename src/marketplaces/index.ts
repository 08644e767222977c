import { refused } from "../base/outcome.ts";
import { builtByBit } from "./builtbybit/index.ts";
import type { BuildEvent, EventDefinition, EventKind, KnownEvent, UpdateEvent } from "./events.ts";
import type { Marketplace } from "./marketplace.ts";
import { patchkit } from "./patchkit/index.ts";
import { polymart } from "./polymart/index.ts";

/** The one list. Where a person or an old button names no marketplace, the first that fits is meant. */
export const MARKETPLACES: readonly [Marketplace, ...Marketplace[]] = [polymart, patchkit, builtByBit];

/** By its ID, or by the full ID of one of its products or accounts. One that is not listed can do nothing. */
export function marketplaceOf(id: string): Marketplace {
  const [own = ""] = id.split(":", 1);
  return MARKETPLACES.find((each) => each.id === own) ?? unlisted(own);
}

/** Records may name a marketplace that this version lacks. It is never taken for another, whose user 7 is a stranger. */
function unlisted(id: string): Marketplace {
  const findProduct = async () =>
    refused(`Shopbell knows no marketplace called "${id}". Choose ${namesOf(MARKETPLACES)}.`);
  return {
    id,
    name: id || "The marketplace",
    addresses: {},
    credentials: [],
    guide: { summary: "", steps: () => [] },
    events: {},
    products: { namedBy: "ID" },
    connect: () => () => ({ findProduct }),
  };
}

export function marketplacesWith<Ability extends keyof Marketplace>(
  ability: Ability,
): (Marketplace & Required<Pick<Marketplace, Ability>>)[] {
  return MARKETPLACES.filter((each): each is never => each[ability] !== undefined);
}

/** Such as "Polymart or PatchKit", or "A, B and C". */
export function namesOf(marketplaces: readonly Marketplace[], joiner = "or"): string {
  const names = marketplaces.map(({ name }) => name);
  return [names.slice(0, -1).join(", "), ...names.slice(-1)].filter(Boolean).join(` ${joiner} `);
}

/** A kind has one template and one meaning, so two marketplaces cannot each define it in their own way. */
export function eventsOf(marketplaces: readonly Marketplace[]): Record<EventKind, EventDefinition> {
  const all: Record<string, EventDefinition> = {};
  for (const { name, events } of marketplaces) {
    for (const [kind, definition] of Object.entries(events)) {
      if ((all[kind] ?? definition) !== definition)
        throw new Error(`${name} defines the event ${kind} anew. Share it in shared-events.ts, or rename it.`);
      all[kind] = definition;
    }
  }
  return all;
}

export const EVENTS = eventsOf(MARKETPLACES);
export const EVENT_KINDS = Object.keys(EVENTS) as EventKind[];
export const RELEASE_EVENTS = EVENT_KINDS.filter((kind) => EVENTS[kind].means === "release");

/** The kind of event in which a product's marketplace tells of such a thing. */
export function kindThatMeans(product: string, means: EventDefinition["means"]): EventKind | undefined {
  const { events } = marketplaceOf(product);
  return EVENT_KINDS.find((kind) => events[kind]?.means === means);
}

export function isRelease(event: KnownEvent): event is UpdateEvent | BuildEvent {
  return RELEASE_EVENTS.includes(event.kind);
}

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");

/** Reads an event as a person types it: the vendor's name, its last word, or its label. */
export function findEventKind(typed: string): EventKind | undefined {
  const wanted = plain(typed.replace(/^resource\./, "product."));
  return EVENT_KINDS.find((kind) =>
    [kind, kind.replace(/^.*\.|^version_/, ""), EVENTS[kind].label].some((name) => plain(name) === wanted),
  );
}
