import type { Product } from "./products.ts";
import { fullId } from "./products.ts";

export interface Version {
  id?: string;
  label?: string;
  /** Such as `release`, `beta` or `snapshot`. Without one, it is a release. */
  branch?: string;
  bytes?: number;
  fileType?: string;
  title?: string;
  /** HTML, BBCode or plain text, as it arrived. */
  changelog?: string;
  knownIssues?: string;
  publishedAt?: number;
  /** Where the whole changelog can be read. */
  url?: string;
  systems?: System[];
}

/** What a game is built for, and where that build's launcher is. */
export interface System {
  name: string;
  url?: string;
}

/** One of the apps that a game consists of, where each system and each branch has an app of its own. */
export interface Channel {
  /** The product ID that the app's own name gives. */
  product: string;
  /** The game, if the marketplace says. */
  group?: string;
  /** Tells the app from the game's others. A webhook's is not the same as a list's. */
  build: string;
  system?: string;
  /** How many apps the game has on this branch, if that is known. */
  builds?: number;
}

interface EventBase {
  /** The same for every delivery of one event, and different between events. It starts with the marketplace's ID. */
  key: string;
  /** The marketplace's ID. */
  store: string;
  occurredAt: number;
  /** A sample. It is shown to staff only and changes nothing. */
  test: boolean;
  /** Found by asking the marketplace, and not sent by it. */
  polled?: boolean;
  /** For a release: the products that its own is joined with, and their pages. */
  elsewhere?: { id: string; url?: string }[];
}

/** The shape of each kind of event. A marketplace adds kinds of its own from its own folder, by declaration merging. */
export interface Kinds {
  "product.update": "update";
  "product.user.purchase": "buyer";
}

type KindOf<Shape> = { [Kind in keyof Kinds]: Kinds[Kind] extends Shape ? Kind : never }[keyof Kinds];

export interface PingEvent extends EventBase {
  kind: KindOf<"ping">;
  product?: Product;
}

export interface UpdateEvent extends EventBase {
  kind: KindOf<"update">;
  product: Product;
  version: Version;
  previous?: Version;
}

export interface BuyerEvent extends EventBase {
  kind: KindOf<"buyer">;
  product: Product;
  /** The marketplace's own ID. `accountOf` gives the full one. */
  userId: string;
}

export interface BuildEvent extends EventBase {
  kind: KindOf<"build">;
  product: Product;
  version: Version;
  /** Where the marketplace does not send this, it is the last release that Shopbell saw. */
  previous?: Version;
  /** The marketplace's variables under their own names, such as `app.display_name`. Empty and unfilled ones are absent. */
  variables: Record<string, string>;
  channel?: Channel;
}

export interface UnknownEvent extends EventBase {
  kind: "unknown";
  name: string;
  product?: undefined;
}

/** `unready` is set if the marketplace says that it cannot be downloaded yet. */
export type ReleaseEvent = (UpdateEvent | BuildEvent) & { channel?: Channel; unready?: boolean };

export type KnownEvent = PingEvent | UpdateEvent | BuyerEvent | BuildEvent;
export type ShopEvent = KnownEvent | UnknownEvent;

/** Events keep the vendors' names, since those are the ones sellers see when they set up a webhook. */
export type EventKind = KnownEvent["kind"];

export function accountOf({ store, userId }: BuyerEvent): string {
  return fullId(store, userId);
}

/** `notes` is text in a changelog's format. */
export type VariableValue = string | number | undefined | { notes: string | undefined };
export type EventVariable<Event> = [name: string, description: string, read: (event: Event) => VariableValue];

export interface EventDefinition {
  label: string;
  color: number;
  /** Decides what the event does to the records, and which common variables it has. */
  means?: "release" | "build" | "purchase" | "refund" | "download";
  template: string;
  /** In place of the usual button, which leads to the update or the product. */
  button?(event: never): { label: string; url: string | undefined };
  /** Beside the common ones. */
  variables?: EventVariable<never>[];
}

export interface SampleOptions {
  now: number;
  /** Marks the event as a test, which is shown to staff only and changes nothing. */
  test: boolean;
  /** `id` is the marketplace's own. */
  product?: { id: string; title: string };
  userId?: string;
  version?: string;
  /** Adds the pictures that a real event could have. Their addresses lead nowhere, so this is for previews only. */
  pictures?: boolean;
}

// What several marketplaces' default templates share.

export const VERSION_FIELD = `{% field "Version" %}
{% if version.label and previous.label and previous.label != version.label %}
{{ previous.label }} → **{{ version.label }}**
{% else %}
{{ version.label }}
{% endif %}
{% endfield %}`;

export const BUYER_FIELDS = `{% if staff %}
{% field "Buyer" %}[{{ buyer.name }}]({{ buyer.url }}){% endfield %}
{% field "Discord" %}{{ buyer.member }}{% endfield %}
{% endif %}`;

export const SIZE_CHANGE = "{% if version.size_change %} ({{ version.size_change }}){% endif %}";
