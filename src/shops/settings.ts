import * as z from "zod";
import { visible } from "../base/text.ts";
import { EVENT_KINDS, MARKETPLACES } from "../marketplaces/index.ts";
import type { Secrets } from "../marketplaces/marketplace.ts";
import type { Vault } from "../storage/vault.ts";
import { FEED_NAMES } from "./feed.ts";

/** Each format so far only adds to the one before, so an older file is read as it is. */
export const SETTINGS_FORMAT = 2;

/** Numbers and Slack's IDs get pasted in with invisible characters. A game's name may really hold one. */
const PASTED_ID = /^(?:\w+:\d+|[A-Z\d]+)$/;
const id = z
  .string()
  .overwrite((typed) => PASTED_ID.exec(visible(typed).trim())?.[0] ?? typed)
  .trim()
  .min(1);
/** An API key was stored alone before it became a list. */
const secretList = z.union([z.array(z.string()), z.string().transform((one) => [one])]).default([]);

const credentials = MARKETPLACES.flatMap((marketplace) => marketplace.credentials);

const secretsSchema = z.object({
  ...Object.fromEntries(credentials.map(({ name, most }) => [name, most ? secretList : z.string().optional()])),
  appSecrets: z.record(z.string(), secretList).default({}),
});

const productSchema = z.strictObject({
  id,
  title: z.string(),
  subtitle: z.string().optional(),
  url: z.string().optional(),
  imageUrl: z.string().optional(),
  /** The seller chose the title, or the picture, so the marketplace's does not replace it. */
  ownTitle: z.boolean().optional(),
  ownPicture: z.boolean().optional(),
  /** The product's RSA key, as saved by the seller: the only one whose signatures count as proof. */
  publicKey: z.string().optional(),
  /** The group of channels that it stands for, once a webhook has said. */
  group: z.string().optional(),
});

const routeSchema = z.strictObject({
  id,
  platform: z.enum(["discord", "slack"]),
  channelId: id,
  /** Empty means every event. */
  events: z.array(z.enum(EVENT_KINDS)),
  product: id.optional(),
  branch: id.optional(),
  pingRoleId: id.optional(),
});

const roleRuleSchema = z.strictObject({ product: id, roleId: id, roleName: z.string().optional() });

/** Rules that were just removed, alone or with a `product`, and whether members `keep` what those earned. */
const retirementSchema = z.strictObject({
  id,
  rules: z.array(roleRuleSchema),
  product: id.optional(),
  /** What that product was joined with. */
  twins: z.array(id).optional(),
  keep: z.boolean(),
});

// Strict, so that a misspelled hand edit is reported instead of being dropped at the next save.
const storedSchema = z.strictObject({
  formatVersion: z
    .int()
    .min(1)
    .transform(() => SETTINGS_FORMAT),
  publicChannelId: id.optional(),
  staffChannelId: id.optional(),
  /** What the staff channels do not get. */
  feedOff: z.array(z.enum(FEED_NAMES)).default([]),
  /** Gets the warnings in place of its platform's staff channel. */
  warningChannel: z.strictObject({ platform: z.enum(["discord", "slack"]), channelId: id }).optional(),
  /** May look customers up, and change nothing. */
  supportRoleId: id.optional(),
  /** The seller's own words for the buyers' panel. */
  panel: z.strictObject({ title: z.string().optional(), text: z.string().optional() }).optional(),
  keyVerification: z.boolean().default(true),
  provisionalGrants: z.boolean().default(true),
  products: z.array(productSchema).default([]),
  /** Groups of products that are one plugin on several marketplaces. */
  joined: z.array(z.array(id)).default([]),
  roleRules: z.array(roleRuleSchema).default([]),
  /** Roles, such as Muted, that suspend the earned ones. */
  withholdingRoles: z.array(id).default([]),
  retiring: z.array(retirementSchema).default([]),
  routes: z.array(routeSchema).default([]),
  publicRouteOff: z.boolean().default(false),
  templates: z.partialRecord(z.enum(EVENT_KINDS), z.string()).default({}),
  secrets: z.string().optional(),
});

export type ShopProduct = z.infer<typeof productSchema>;
export type RoleRule = z.infer<typeof roleRuleSchema>;
export type Retirement = z.infer<typeof retirementSchema>;
export type Route = z.infer<typeof routeSchema>;
export type Settings = Omit<z.infer<typeof storedSchema>, "secrets"> & { secrets: Secrets };

export class DamagedSettings extends Error {}

export function defaultSettings(): Settings {
  return { ...storedSchema.parse({ formatVersion: SETTINGS_FORMAT }), secrets: secretsSchema.parse({}) };
}

export function encodeSettings(settings: Settings, vault: Vault): string {
  const stored = storedSchema.parse({ ...settings, secrets: vault.seal(JSON.stringify(settings.secrets)) });
  return `${JSON.stringify(stored, null, 2)}\n`;
}

export function decodeSettings(text: string, vault: Vault): Settings {
  const json = parseJson(text);
  const version = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion ?? 0;
  if (version > SETTINGS_FORMAT) {
    throw new DamagedSettings(`it comes from a newer Shopbell (settings format ${version}), so upgrade Shopbell`);
  }
  const stored = storedSchema.safeParse(json);
  if (!stored.success)
    throw new DamagedSettings(
      z
        .prettifyError(stored.error)
        .replace(/✖ |\n\s*→/g, "")
        .replaceAll("\n", "; "),
    );
  try {
    const secrets = stored.data.secrets ? JSON.parse(vault.open(stored.data.secrets)) : {};
    return { ...stored.data, secrets: secretsSchema.parse(secrets) };
  } catch {
    throw new DamagedSettings(
      'its "secrets" line cannot be decrypted, so remove that line and enter them again with /setup',
    );
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error))?.[1];
    const place = position ? ` near line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw new DamagedSettings(`it is not valid JSON${place}`);
  }
}
