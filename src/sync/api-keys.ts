import { HOUR, MINUTE } from "../base/clock.ts";
import type { Problem } from "../base/problem.ts";
import type { Answer } from "../marketplaces/client.ts";
import { marketplacesWith } from "../marketplaces/index.ts";
import { type Marketplace, valuesOf } from "../marketplaces/marketplace.ts";
import { COLORS } from "../messages/card.ts";
import { rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import { explain } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import { productsIn } from "../shops/products.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import { clearState, readState, writeState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";
import { wakeList } from "./poll/buyers/wake.ts";

const TESTED_EVERY = 15 * MINUTE;
/** A revoked key, or a blocked host, can look just like an outage, so one that lasts is not waited out in silence. */
const SILENT_AFTER = 6 * HOUR;

function hashesOf({ vault }: Services, shop: Shop, { apiKey }: Marketplace): string[] {
  return valuesOf(shop.secrets, apiKey).map((key) => vault.fingerprint("api-key", key));
}

export async function testApiKey({ ask }: Services, shop: Shop, { id }: Marketplace, apiKey: string): Promise<Answer> {
  const products = productsIn(shop, id).map((product) => product.id);
  return (await ask(shop, id).testApiKey?.(apiKey, products)) ?? { status: "no" };
}

/** Whether the marketplace refused one of the shop's keys when it last answered, or has long left one unanswered. Asks nobody. */
export async function keyTrouble(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
): Promise<"refused" | "silent" | undefined> {
  const known = await readState(services.db, shop.id, `api-keys:${marketplace.id}`);
  const hashes = hashesOf(services, shop, marketplace);
  return (["refused", "silent"] as const).find((trouble) => hashes.some((hash) => known?.[hash]?.[trouble]));
}

/** Tests the keys that are new or have not been tested lately, or with `now` all of them. */
export async function watchApiKeys(services: Services, shop: Shop, { now = false } = {}): Promise<void> {
  for (const marketplace of marketplacesWith("apiKey")) {
    const known = await readState(services.db, shop.id, `api-keys:${marketplace.id}`);
    const isDue = (hash: string): boolean =>
      now || Math.abs(services.clock() - (known?.[hash]?.at ?? 0)) >= TESTED_EVERY;
    if (hashesOf(services, shop, marketplace).some(isDue)) await reviewApiKeys(services, shop, marketplace);
  }
}

/** Tests each key, in their order. Staff hear once that one is refused or gets no answer, and again when that is over. */
export async function reviewApiKeys(services: Services, shop: Shop, marketplace: Marketplace): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (const key of valuesOf(shop.secrets, marketplace.apiKey))
    answers.push(await testApiKey(services, shop, marketplace, key));
  const hashes = hashesOf(services, shop, marketplace);

  const recovered = await inShop(services, shop, async (tx) => {
    if (hashesOf(services, tx.shop, marketplace).join() !== hashes.join()) return false;
    const state = `api-keys:${marketplace.id}` as const;
    const before = await readState(tx.db, shop.id, state);
    const after: NonNullable<typeof before> = {};
    for (const [index, answer] of answers.entries()) {
      const hash = hashes[index] ?? "";
      const was = before?.[hash];
      const refused = answer.status === "unclear" ? Boolean(was?.refused) : answer.status === "unauthorized";
      const unclearSince = answer.status === "unclear" ? (was?.unclearSince ?? tx.now) : undefined;
      const silent = !refused && tx.now - (unclearSince ?? tx.now) >= SILENT_AFTER;
      after[hash] = { refused, silent, unclearSince, at: tx.now };
      if (answer.status === "unclear" && silent && !was?.silent) {
        const body = rich`For hours, ${nameOfKey(shop, marketplace, index)} has had no clear answer, so Shopbell sees only the sales and refunds that a webhook brings. Nobody loses a role because of it.\n${explain(silenceOf(marketplace, answer.reason))}`;
        await tellStaff(tx, { title: `${marketplace.name} is not answering`, color: COLORS.warning, body });
      }
      if (answer.status === "unauthorized" && !was?.refused) {
        const problem = refusedKeyProblem(shop, marketplace, index, answer.reason);
        const body = rich`Until this is fixed, Shopbell sees only the sales and refunds that a webhook brings. Nobody loses a role because of it.\n${explain(problem)}`;
        await tellStaff(tx, { title: `Check your ${marketplace.name} API key`, color: COLORS.bad, body });
      }
      // It may show purchases that could not be read until now.
      if (before && !refused && (was?.refused !== false || (was.silent && !silent)))
        await clearState(tx.db, shop.id, "recheck-due");
    }
    await writeState(tx.db, shop.id, state, after);
    const mended = Object.entries(before ?? {}).some(
      ([hash, was]) => (was.refused || was.silent) && !after[hash]?.refused,
    );
    if (mended && answers.every(({ status }) => status === "yes" || status === "no")) {
      const body = rich`Shopbell is catching up on what it could not read meanwhile.`;
      await tellStaff(tx, { title: `The ${marketplace.name} API key works again`, color: COLORS.good, body });
    }
    return mended;
  });
  if (recovered) for (const { id } of productsIn(shop, marketplace.id)) await wakeList(services, shop, id);
  return answers;
}

/** A key goes by its place in the list, since no part of it may be shown. */
export function nameOfKey(shop: Shop, { apiKey }: Marketplace, index: number): string {
  const { length } = valuesOf(shop.secrets, apiKey);
  return length > 1 ? `API key ${index + 1} of ${length}` : "the API key";
}

export function silenceOf({ id, name }: Marketplace, cause = ""): Problem {
  const fix = `If ${name}'s site works, check there that the key still exists, and enter a new one with /setup ${id}. If it does exist, ask your host whether it can reach ${name}.`;
  return { code: "api-key-unanswered", cause, fix };
}

/** The marketplace's `reason` says that the key is refused, so only which key is added. */
export function refusedKeyProblem(shop: Shop, marketplace: Marketplace, index: number, reason: string): Problem {
  const { id, apiKey } = marketplace;
  const which = valuesOf(shop.secrets, apiKey).length > 1 ? ` This is ${nameOfKey(shop, marketplace, index)}.` : "";
  const orEnv = shop.id === HOME && apiKey?.variable ? `, or change ${apiKey.variable} if it is set there` : "";
  return {
    code: "api-key-refused",
    cause: reason + which,
    fix: `${apiKey?.firstAid ? `${apiKey.firstAid} Otherwise make` : "Make"} a key with "${apiKey?.permission}" in the account that owns your products. Enter it with /setup ${id} and Replace secrets${orEnv}.`,
  };
}
