import { readChangelog } from "../../chat/text/changelog.ts";
import { member } from "../../chat/text/rich.ts";
import { shorten, shortenString } from "../../chat/text/shorten.ts";
import {
  type BuyerEvent,
  EVENT_LABELS,
  type EventKind,
  type KnownEvent,
  type PatchKitEvent,
  type UpdateEvent,
  type Version,
} from "../../marketplaces/events.ts";
import { userUrl } from "../../marketplaces/polymart/urls.ts";
import { idInStore, STORE_NAMES } from "../../marketplaces/products.ts";
import { Formatted } from "./formatted.ts";
import { readableSize, sizeChange } from "./sizes.ts";

/** Who will read an announcement, and what is known about its buyer. */
export interface Audience {
  staff: boolean;
  buyerName?: string;
  buyerMemberId?: string;
}

type Value = string | number | boolean | Formatted | undefined;
type Definition<Event> = [name: string, description: string, read: (event: Event, audience: Audience) => Value];

/** More than any message can show, so that the renderers still see that there is more to read. */
const MAX_VALUE_LENGTH = 10_000;

/** Leaves room for heavy markup, and spares reading a whole mebibyte for every channel. */
const MAX_SOURCE_LENGTH = 100_000;
const EMBEDDED_IMAGE = /;base64,[\w+/=]{1000}[\w+/=]*/g;

function formatted(source: string = ""): Formatted | undefined {
  const start = shortenString(source.replace(EMBEDDED_IMAGE, ""), MAX_SOURCE_LENGTH);
  const text = shorten(readChangelog(start), MAX_VALUE_LENGTH);
  return text.length > 0 ? new Formatted(text) : undefined;
}

function seconds(ms: number | undefined): number | undefined {
  return ms === undefined ? undefined : Math.floor(ms / 1000);
}

const EVERY_EVENT: Definition<KnownEvent>[] = [
  ["event.name", "The event's name, such as product.update", (event) => event.kind],
  ["event.label", "The event in words, such as Refund", (event) => EVENT_LABELS[event.kind]],
  ["event.time", "When it happened, in Unix seconds, for the date filter", (event) => seconds(event.occurredAt)],
  ["store", "Polymart or PatchKit", (event) => STORE_NAMES[event.store]],
  ["staff", "True in a staff channel", (_, audience) => audience.staff],
  ["test", "True for a test event", (event) => event.test],
  ["product.id", "The product's ID in its store", ({ product }) => product && idInStore(product.id)],
  ["product.title", "The product's name", ({ product }) => product?.title],
  ["product.subtitle", "The product's tagline", ({ product }) => product?.subtitle],
  ["product.url", "The product's page", ({ product }) => product?.url],
];

const BUYER: Definition<BuyerEvent>[] = [
  ["buyer.name", "The buyer's name, or else their ID", (event, { buyerName }) => buyerName?.trim() || event.userId],
  ["buyer.id", "The buyer's Polymart ID", (event) => event.userId],
  ["buyer.url", "The buyer's profile", (event) => userUrl(event.userId)],
  [
    "buyer.member",
    "The linked Discord member, as a mention that does not ping",
    (_, { buyerMemberId }) => (buyerMemberId ? new Formatted([{ spans: [member(buyerMemberId)] }]) : undefined),
  ],
  ["user.id", "The same as buyer.id", (event) => event.userId],
];

const VERSION: Definition<UpdateEvent | PatchKitEvent>[] = [
  ["version.label", "The version, such as 3.0", ({ version }) => version.label],
  ["version.id", "The version's ID", ({ version }) => version.id],
  ["version.title", "The update's headline", ({ version }) => version.title],
  ["version.branch", "release, beta or snapshot", ({ version }) => version.branch],
  ["version.url", "Where the whole changelog can be read", ({ version }) => version.url],
  ["version.size", "The size, such as 701.4 KB", ({ version }) => readableSize(version.bytes)],
  [
    "version.size_change",
    "The change in size, such as +1.6 KB",
    ({ version, previous }) => sizeChange(previous?.bytes, version.bytes),
  ],
  ["previous.label", "The version before this one", ({ previous }) => previous?.label],
  ["changelog", "What changed, formatted", ({ version }) => formatted(version.changelog)],
  ["known_issues", "Known issues, formatted", ({ version }) => formatted(version.knownIssues)],
];

function polymartVersion(
  name: string,
  which: string,
  pick: (event: UpdateEvent) => Version | undefined,
): Definition<UpdateEvent>[] {
  return [
    [`${name}.version`, `The ${which} version`, (event) => pick(event)?.label],
    [`${name}.id`, `The ${which} version's ID`, (event) => pick(event)?.id],
    [
      `${name}.time`,
      `When the ${which} version came out, in Unix seconds`,
      (event) => seconds(pick(event)?.publishedAt),
    ],
    [`${name}.size`, `The ${which} size in bytes`, (event) => pick(event)?.bytes],
    [`${name}.fileType`, `The ${which} file type, such as jar`, (event) => pick(event)?.fileType],
    [`${name}.branch`, `The ${which} version's branch`, (event) => pick(event)?.branch],
  ];
}

const POLYMART_UPDATE: Definition<UpdateEvent>[] = [
  ...polymartVersion("update", "new", (event) => event.version),
  ["update.title", "The same as version.title", ({ version }) => version.title],
  ["update.description", "The same as changelog", ({ version }) => formatted(version.changelog)],
  ...polymartVersion("previous", "old", (event) => event.previous),
];

function sent(name: string, description: string): Definition<PatchKitEvent> {
  return [name, description, (event) => event.variables[name]];
}

const PATCHKIT: Definition<PatchKitEvent>[] = [
  sent("app.name", "The app's internal name"),
  [
    "app.display_name",
    "The app's name for players",
    (event) => event.variables["app.display_name"] ?? event.product.title,
  ],
  sent("app.group_name", "The app's group, if it uses channels"),
  sent("app.download_url", "The launcher's share page"),
  sent("app.direct_download_url", "The launcher's file"),
  sent("version.published_at", "When the version was published"),
  sent("version.humanized_content_size", "The size of the full download"),
  sent("version.humanized_diff_size", "The size of the patch"),
  ["version.changes", "The same as changelog", ({ version }) => formatted(version.changelog)],
  ["version.known_issues", "The same as known_issues", ({ version }) => formatted(version.knownIssues)],
  sent("version.processing_error", "Why processing failed"),
  sent("version.processing_started_at", "When processing began"),
  sent("version.processing_finished_at", "When processing ended"),
  sent("version.humanized_processing_duration", "How long processing took"),
];

const BUYER_EVENT = [...EVERY_EVENT, ...BUYER];
const PATCHKIT_EVENT = [...EVERY_EVENT, ...VERSION, ...PATCHKIT];
const DEFINITIONS: { [Kind in EventKind]: Definition<KnownEvent & { kind: Kind }>[] } = {
  "product.update": [...EVERY_EVENT, ...VERSION, ...POLYMART_UPDATE],
  "product.user.purchase": BUYER_EVENT,
  "product.user.purchaseRemoved": BUYER_EVENT,
  "product.user.firstDownload": BUYER_EVENT,
  ping: EVERY_EVENT,
  testEvent: EVERY_EVENT,
  version_published: PATCHKIT_EVENT,
  version_processed: PATCHKIT_EVENT,
  version_process_failed: PATCHKIT_EVENT,
};

export function variablesFor(kind: EventKind): { name: string; description: string }[] {
  return DEFINITIONS[kind].map(([name, description]) => ({ name, description }));
}

/** Empty text counts as missing, so that `{% if %}` treats both alike. */
function bounded(value: Value): Value {
  if (typeof value !== "string") return value;
  return value.trim() === "" ? undefined : shortenString(value, MAX_VALUE_LENGTH);
}

/** The values of `variablesFor`, nested as Liquid wants them. Each is worked out once, and only if it is used. */
export function scopeFor<Kind extends EventKind>(event: KnownEvent & { kind: Kind }, audience: Audience): object {
  const scope: Record<string, object> = {};
  const definitions: Definition<KnownEvent & { kind: Kind }>[] = DEFINITIONS[event.kind as Kind];
  for (const [name, , read] of definitions) {
    const [root = name, key] = name.split(".");
    if (key) scope[root] ??= {};
    let known: { value: Value } | undefined;
    const get = (): Value => {
      known ??= { value: bounded(read(event, audience)) };
      return known.value;
    };
    Object.defineProperty(key ? scope[root] : scope, key ?? root, { enumerable: true, get });
  }
  return scope;
}
