import { unixTime } from "../../base/clock.ts";
import { accountLink } from "../../marketplaces/accounts.ts";
import {
  accountOf,
  type BuildEvent,
  type BuyerEvent,
  type EventKind,
  type KnownEvent,
  type UpdateEvent,
  type VariableValue,
} from "../../marketplaces/events.ts";
import { EVENTS, MARKETPLACES, marketplaceOf, namesOf } from "../../marketplaces/index.ts";
import { ownId } from "../../marketplaces/products.ts";
import { readNotes } from "../../messages/changelog/read.ts";
import { member } from "../../messages/text/rich.ts";
import { shorten, shortenString } from "../../messages/text/shorten.ts";
import { Formatted } from "./draft.ts";

/** Who will read an announcement, and what is known about its buyer. */
export interface Audience {
  staff: boolean;
  buyerName?: string;
  buyerMemberId?: string;
}

type Value = VariableValue | boolean | Formatted;
type Definition<Event> = [name: string, description: string, read: (event: Event, audience: Audience) => Value];

/** More than any message can show, so that the renderers still see that there is more to read. */
const MAX_VALUE_LENGTH = 10_000;

/** Leaves room for heavy markup, and spares reading a whole mebibyte for every channel. */
const MAX_SOURCE_LENGTH = 100_000;
const EMBEDDED_IMAGE = /;base64,[\w+/=]{1000}[\w+/=]*/g;

function formatted(source: string = ""): Formatted | undefined {
  const start = shortenString(source.replace(EMBEDDED_IMAGE, ""), MAX_SOURCE_LENGTH);
  const { text, picture } = readNotes(start);
  return text.length > 0 || picture ? new Formatted(shorten(text, MAX_VALUE_LENGTH), picture) : undefined;
}

const EVERY_EVENT: Definition<KnownEvent>[] = [
  ["event.name", "The event's name, such as product.update", (event) => event.kind],
  ["event.label", "The event in words, such as Refund", (event) => EVENTS[event.kind].label],
  ["event.time", "When it happened, in Unix seconds, for the date filter", (event) => unixTime(event.occurredAt)],
  ["store", namesOf(MARKETPLACES), (event) => marketplaceOf(event.store).name],
  ["staff", "True in a staff channel", (_, audience) => audience.staff],
  ["test", "True for a test event", (event) => event.test],
  ["product.id", "The product's ID in its store", ({ product }) => product && ownId(product.id)],
  ["product.title", "The product's name", ({ product }) => product?.title],
  ["product.subtitle", "The product's tagline", ({ product }) => product?.subtitle],
  ["product.url", "The product's page", ({ product }) => product?.url],
  ["product.image", "The address of the product's picture", ({ product }) => product?.imageUrl],
];

const BUYER: Definition<BuyerEvent>[] = [
  ["buyer.name", "The buyer's name, or else their ID", (event, { buyerName }) => buyerName?.trim() || event.userId],
  ["buyer.id", "The buyer's ID on the marketplace", (event) => event.userId],
  ["buyer.url", "The buyer's profile", (event) => accountLink(accountOf(event)).url],
  [
    "buyer.member",
    "The linked Discord member, as a mention that does not ping, with their name",
    (_, { buyerMemberId }) => (buyerMemberId ? new Formatted([{ spans: [member(buyerMemberId)] }]) : undefined),
  ],
  ["user.id", "The same as buyer.id", (event) => event.userId],
];

const VERSION: Definition<UpdateEvent | BuildEvent>[] = [
  ["version.label", "The version, such as 3.0", ({ version }) => version.label],
  ["version.id", "The version's ID", ({ version }) => version.id],
  ["version.title", "The update's headline", ({ version }) => version.title],
  ["version.branch", "release, beta or snapshot, or the name of a test channel", ({ version }) => version.branch],
  ["version.url", "Where the whole changelog can be read", ({ version }) => version.url],
  ["version.size", "The size, such as 701.4 KB", ({ version }) => readableSize(version.bytes)],
  [
    "version.size_change",
    "The change in size, such as +1.6 KB",
    ({ version, previous }) => sizeChange(previous?.bytes, version.bytes),
  ],
  [
    "joined.store",
    "The other marketplace, if the product is joined with one there",
    ({ elsewhere }) => elsewhere?.[0] && marketplaceOf(elsewhere[0].id).name,
  ],
  ["joined.url", "The product's page on that marketplace", ({ elsewhere }) => elsewhere?.[0]?.url],
  ["previous.label", "The version before this one", ({ previous }) => previous?.label],
  ["changelog", "What changed, formatted", ({ version }) => formatted(version.changelog)],
  [
    "version.image",
    "The address of the changelog's first image",
    ({ version }) => formatted(version.changelog)?.picture,
  ],
  ["known_issues", "Known issues, formatted", ({ version }) => formatted(version.knownIssues)],
];

const BY_MEANING = { release: VERSION, build: VERSION, purchase: BUYER, refund: BUYER, download: BUYER };

function definitionsOf(kind: EventKind): Definition<never>[] {
  const { means, variables = [] } = EVENTS[kind];
  return [...EVERY_EVENT, ...(means ? BY_MEANING[means] : []), ...variables];
}

export function variablesFor(kind: EventKind): { name: string; description: string }[] {
  return definitionsOf(kind).map(([name, description]) => ({ name, description }));
}

/** Empty text counts as missing, so that `{% if %}` treats both alike. */
function bounded(value: Value): Value {
  if (typeof value === "object" && "notes" in value) return formatted(value.notes);
  if (typeof value !== "string") return value;
  return value.trim() === "" ? undefined : shortenString(value, MAX_VALUE_LENGTH);
}

/** The values of `variablesFor`, nested as Liquid wants them. Each is worked out once, and only if it is used. */
export function scopeFor(event: KnownEvent, audience: Audience): object {
  const scope: Record<string, object> = {};
  for (const [name, , read] of definitionsOf(event.kind)) {
    const [root = name, key] = name.split(".");
    if (key) scope[root] ??= {};
    let known: { value: Value } | undefined;
    const get = (): Value => {
      known ??= { value: bounded(read(event as never, audience)) };
      return known.value;
    };
    Object.defineProperty(key ? scope[root] : scope, key ?? root, { enumerable: true, get });
  }
  return scope;
}

const UNITS = ["KB", "MB", "GB", "TB"];

export function readableSize(bytes: number | undefined): string | undefined {
  if (bytes === undefined || !Number.isFinite(bytes) || bytes < 0) return undefined;
  if (bytes < 1024) return bytes === 1 ? "1 byte" : `${Math.round(bytes)} bytes`;
  let [size, unit] = [bytes / 1024, 0];
  while (size >= 1023.95 && unit < UNITS.length - 1) [size, unit] = [size / 1024, unit + 1];
  return `${Number(size.toFixed(1))} ${UNITS[unit]}`;
}

/** Such as `+1.6 KB`. Nothing if a size is unknown or both are the same. */
export function sizeChange(before: number | undefined, after: number | undefined): string | undefined {
  if (before === undefined || after === undefined || before === after) return undefined;
  const size = readableSize(Math.abs(after - before));
  return size && (after > before ? "+" : "−") + size;
}
