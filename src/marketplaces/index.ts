import type { BuildEvent, EventDefinition, EventKind, KnownEvent, UpdateEvent } from "./events.ts";
import type { Marketplace } from "./marketplace.ts";
import { patchkit } from "./patchkit/index.ts";
import { polymart } from "./polymart/index.ts";

/** The one list. Where a person or an old button names no marketplace, the first that fits is meant. */
export const MARKETPLACES: readonly [Marketplace, ...Marketplace[]] = [polymart, patchkit];

/** By its ID, or by the full ID of one of its products or accounts. */
export function marketplaceOf(id: string): Marketplace {
  return MARKETPLACES.find((each) => each.id === id.split(":", 1)[0]) ?? MARKETPLACES[0];
}

export function marketplacesWith<Ability extends keyof Marketplace>(
  ability: Ability,
): (Marketplace & Required<Pick<Marketplace, Ability>>)[] {
  return MARKETPLACES.filter((each): each is never => each[ability] !== undefined);
}

/** Such as "Polymart or PatchKit". */
export function namesOf(marketplaces: readonly Marketplace[], joiner = "or"): string {
  return marketplaces.map(({ name }) => name).join(` ${joiner} `);
}

export const EVENTS = Object.assign({}, ...MARKETPLACES.map(({ events }) => events)) as Record<
  EventKind,
  EventDefinition
>;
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
