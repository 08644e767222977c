import type { IncomingHttpHeaders } from "node:http";
import type { Clock } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import type { Problem } from "../base/problem.ts";
import type { RichText } from "../messages/card.ts";
import type { Form, FormField } from "../messages/interaction.ts";
import type { Client } from "./client.ts";
import type { EventDefinition, EventKind, KnownEvent, SampleOptions, ShopEvent } from "./events.ts";

/** Something that set-up asks the seller for. */
export interface Credential {
  /** Its name in stored settings. */
  name: string;
  label: string;
  hint?: string;
  /** The environment variable that sets it for `home`. */
  variable?: string;
  /** Makes it a list of at most this many. */
  most?: number;
  /** The seller chooses these, so one may hold spaces and commas. */
  wholeLines?: boolean;
  /** What people paste along with it. */
  prefix?: RegExp;
  /** Shopbell makes it, and shows it once. */
  generated?: boolean;
}

/** Credentials by name. `appSecrets` holds those of single products, by product ID. */
export type Secrets = { appSecrets: Record<string, string[]> } & Record<string, unknown>;

export function valuesOf(secrets: Secrets, credential: Credential | undefined): string[] {
  return credential ? [secrets[credential.name] ?? []].flat().map(String) : [];
}

export interface WebhookRequest {
  method: string;
  headers: IncomingHttpHeaders;
  /** The raw query string, without its `?`. */
  query: string;
  body: Buffer;
}

export type ParsedWebhook =
  /** `payload` is what arrived, as text, for staff to read later. */
  { status: "ok"; event: ShopEvent; payload: string } | { status: "malformed"; reason: string };

/** How one marketplace's webhooks are authenticated and read. */
export interface WebhookReader {
  methods: readonly string[];
  verify(request: WebhookRequest, secrets: readonly string[]): boolean;
  parse(request: WebhookRequest, receivedAt: number): ParsedWebhook;
  /** For a request that says it is in a format which `parse` was not written for. It is still read. */
  unknownFormat?(request: WebhookRequest): Problem | undefined;
}

export interface Webhook extends WebhookReader {
  secret: Credential;
  /** What a request that fails verification is told. */
  refusal: string;
  /** Finishes a sentence that starts with "Press". */
  testButton: string;
  /** Whether a test event came from that button, and so proves the set-up. */
  isFromTestButton?(event: ShopEvent): boolean;
  /** A new event as the marketplace would send it, signed with `secret`. */
  sample(kind: EventKind, secret: string, options: SampleOptions): { headers: Record<string, string>; body: string };
}

/** One place where a seller sells. An ability that it lacks is absent, here and in its `Client`. */
export interface Marketplace {
  /** Starts the IDs of its products and accounts. It is stored, so it never changes. */
  id: string;
  name: string;
  /** The default for each variable that holds one of its addresses. */
  addresses: Record<string, string>;
  credentials: Credential[];
  /** The credential with which buyers are read, the permission that it must have, and a sentence on what else it `needs`. */
  apiKey?: Credential & {
    permission: string;
    needs?: string;
    /** What to try before a new key, where a sound one can be refused. */
    firstAid?: string;
  };
  /** What `/setup <id>` says. `made` is a generated credential that has just been made. */
  guide: {
    summary: string;
    steps(shop: {
      url(folder: "webhooks" | "placeholders"): string;
      made?: string;
      pinned: boolean;
      polling: boolean;
    }): RichText;
  };
  /** A kind that another marketplace has too must be the very same definition, from `shared-events.ts`. */
  events: Partial<Record<EventKind, EventDefinition>>;
  webhook?: Webhook;
  /** Without a webhook, this makes the samples of its events. */
  sample?(kind: EventKind, options: SampleOptions): KnownEvent;
  products: {
    /** How a seller names one. */
    namedBy: string;
    idInUrl?(text: string): string | undefined;
    /** The boxes that the guided set-up shows for the client's `listProducts`. A form has five, with the key and the links. */
    search?: FormField[];
    /** Its API key alone shows all of the seller's products, so they are added once there is one. */
    listedInFull?: boolean;
    /** Asked when the name is not enough. */
    form?(typed: string): Omit<Form, "step">;
    /** Its version IDs count up, and are surer than its dates. */
    versionsCountUp?: boolean;
    /** A release can be out before its file can be downloaded. */
    downloadsCanLag?: boolean;
    /** Where each build is an app of its own: a name or title without its system, unless any game could have it. */
    gameIn?(name: string): string | undefined;
    /** Where a branch is an app of its own, and so is for staff unless a route asks for it. */
    isTestChannel?(name: string): boolean;
  };
  accounts?: {
    idIn(text: string): string | undefined;
    urlOf(id: string): string;
    /** Where a buyer connects their Discord. With it, accounts are found by Discord ID, and without it proved by a token. */
    discordPage?: string;
    /** What a buyer reads of a purchase that no longer counts, if "refunded" may be untrue. */
    ended?: string;
  };
  keys?: {
    called: string;
    /** Tells a buyer where theirs is. */
    whereIs: string;
    needsAppSecret?: boolean;
    /** A download may hold further keys, which are accepted only together with their number. */
    numbers?: number[];
    /** It advises taking a key on trust while it is down. */
    trustedInOutage?: boolean;
    /** For keys with a known format: what to try for what was typed, likeliest first. */
    spellings?(typed: string[]): string[];
    /** A file that buyers have, and that holds their key. */
    file?: { name: string; maxBytes: number; read(bytes: Uint8Array): KeyInFile };
  };
  /** It writes licenses and hashes of the buyer's ID into downloads. */
  placeholders?: { hmacKeys: Credential };
  /** Once for each process. The result gives a client for a shop's secrets. */
  connect(config: Config, onError: (action: string) => void, clock: Clock): (secrets: Secrets) => Client;
}

export type KeyInFile = { status: "ok"; key: string } | { status: "unreadable"; reason: string };
