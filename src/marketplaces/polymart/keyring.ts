import { MINUTE } from "../../base/clock.ts";
import type { Answer } from "../client.ts";
import { unclear } from "../client.ts";
import type { PolymartApi } from "./api.ts";

/** A product can move to a team, so what was learned is asked again after a while. */
const LASTS = { yes: 15 * MINUTE, no: MINUTE };
/** Enough to tell a key that works from one that does not, without asking about every product of a large shop. */
const PRODUCTS_TO_TRY = { first: 3, most: 50 };

/**
 * Personal and team products have different API keys, and Polymart cannot say which. A key that does not cover a
 * product may call its buyers strangers, so only one that has been seen to cover it is believed.
 * Product IDs are Polymart's own.
 */
export interface Keyring {
  /** No means that none covers it. With `afresh`, an earlier no is not relied on. */
  keyFor(keys: string[], productId: string, afresh?: boolean): Promise<Answer<{ key: string }>>;
  /** For a question that tests the key by itself. Its result goes to `learn`. */
  inOrderFor(keys: string[], productId: string): string[];
  learn(key: string, productId: string, covers: boolean): void;
  /** For a key that was refused although it covered the product. */
  forget(key: string, productId: string): void;
  test(key: string, productIds: string[]): Promise<Answer>;
}

export function createKeyring(api: PolymartApi): Keyring {
  const known = new Map<string, Map<string, { covers: boolean; until: number }>>();
  const recall = (key: string, productId: string): { covers: boolean; until: number } | undefined =>
    known.get(key)?.get(productId);

  const inOrderFor: Keyring["inOrderFor"] = (keys, productId) =>
    likeliestFirst(keys, (key) => recall(key, productId)?.covers);

  function learn(key: string, productId: string, covers: boolean): void {
    const until = performance.now() + LASTS[covers ? "yes" : "no"];
    known.set(key, (known.get(key) ?? new Map()).set(productId, { covers, until }));
  }

  // Listing a product's buyers is the call that needs the right key with the right permission.
  async function probe(key: string, productId: string): Promise<Answer> {
    const test = await api.checkApiKey(key, productId);
    if (test.status === "unknown" && test.code !== "bad-product") return unclear(test);
    const covers = test.status === "valid";
    learn(key, productId, covers);
    return { status: covers ? "yes" : "no" };
  }

  async function probeUntilYes(key: string, productIds: string[]): Promise<Answer> {
    for (const productId of productIds) {
      const answer = await probe(key, productId);
      if (answer.status !== "no") return answer;
    }
    return { status: "no" };
  }

  return {
    inOrderFor,
    learn,

    async keyFor(keys, productId, afresh) {
      let none: Exclude<Answer, { status: "yes" }> = { status: "no" };
      for (const key of inOrderFor(keys, productId)) {
        const last = recall(key, productId);
        const trusted = last && performance.now() < last.until && (last.covers || !afresh);
        const answer: Answer = trusted ? { status: last.covers ? "yes" : "no" } : await probe(key, productId);
        if (answer.status === "yes") return { status: "yes", key };
        if (answer.status === "unclear" && answer.afterMs !== undefined) return answer;
        if (answer.status !== "no") none = answer;
      }
      return none;
    },

    forget: (key, productId) => void known.get(key)?.delete(productId),

    async test(key, productIds) {
      const likely = likeliestFirst(productIds, (each) => recall(key, each)?.covers).slice(0, PRODUCTS_TO_TRY.most);
      const first = await probeUntilYes(key, likely.slice(0, PRODUCTS_TO_TRY.first));
      if (first.status !== "no") return first;
      const general = await api.userData(key, "1");
      if (general.status === "unknown" && !general.code) return unclear(general);
      if (general.status === "ok" && likely.length === 0) return { status: "yes" };
      if (general.status === "ok" || general.code !== "bad-key") {
        const rest = await probeUntilYes(key, likely.slice(PRODUCTS_TO_TRY.first));
        // It may be the key of a team whose products are still to be added.
        if (rest.status !== "no" || general.status === "ok" || likely.length === 0) return rest;
      }
      known.delete(key);
      return { status: "unauthorized", reason: general.reason.replace("the request", "the API key") };
    },
  };
}

function likeliestFirst(items: string[], covered: (item: string) => boolean | undefined): string[] {
  const rank = (item: string): number => Number(covered(item) ?? 0.5);
  return items.toSorted((a, b) => rank(b) - rank(a));
}
