import { LRUCache } from "lru-cache";
import pLimit, { type LimitFunction } from "p-limit";
import { variableOf } from "../../../base/config.ts";
import { isSameSecret } from "../../../base/digest.ts";
import { MARKETPLACES } from "../../../marketplaces/index.ts";
import type { Answer, Visit } from "../visit.ts";
import { fetchPicture } from "./fetch.ts";

// The policy lets no picture in from another site, which would learn who is looking. So the bot fetches them.

/** The samples' addresses, which lead nowhere. */
const SAMPLE = /^https?:\/\/(?:[\w.-]+\.)?example\.com\//;
const AT_ONCE_PER_SHOP = 4;
const queues = new LRUCache<string, LimitFunction>({ max: 200, memoMethod: () => pLimit(AT_ONCE_PER_SHOP) });

/** Keeps another site from making a signed-in browser send the bot anywhere. */
const signatureOf = ({ services, shop }: Visit, url: string): string =>
  services.vault.fingerprint("picture", shop.id, url);

/** Where a page finds the picture that is at `url`. */
export function pictureAddress(visit: Visit, url: string): string {
  const own = `${visit.services.baseUrl}/assets/`;
  if (url.startsWith(own)) return visit.assets.url(encodeURIComponent(url.slice(own.length)));
  if (SAMPLE.test(url)) return visit.assets.url(url.includes("icon") ? "sample-icon.svg" : "sample-screenshot.svg");
  return visit.to("/picture", { url, signature: signatureOf(visit, url) });
}

export async function sendPicture(visit: Visit): Promise<Answer> {
  const { services, shop, query, response } = visit;
  const { url = "", signature = "" } = query;
  if (!isSameSecret(signature, signatureOf(visit, url))) return "missing";
  const variables = MARKETPLACES.flatMap(({ addresses }) => Object.keys(addresses));
  const trusted = variables.map((name) => new URL(String(variableOf(services.config, name))).origin);
  const picture = await queues.memo(shop.id)(() => (response.destroyed ? undefined : fetchPicture(url, trusted)));
  if (!picture) return { redirect: visit.assets.url("no-picture.svg") };
  response.set("cache-control", "private, max-age=86400").type(picture.type).end(picture.bytes);
  return "sent";
}
