import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../base/config.ts";
import type { Client } from "./client.ts";
import { MARKETPLACES, marketplaceOf } from "./index.ts";
import type { Secrets } from "./marketplace.ts";
import { valuesOf } from "./marketplace.ts";

/** The client for a marketplace, or for one of its products or accounts. A `background` asker has nobody waiting. */
export type Ask = (asker: { id: string; secrets: Secrets; background?: boolean }, about: string) => Client;

type Question = (...args: unknown[]) => Promise<unknown>;

/** Questions share one queue for each credential. A person's goes at once, and background work keeps its distance. */
export function connectMarketplaces(
  config: Config,
  paceMs: number,
  onError: (marketplace: string, action: string) => void,
): Ask {
  const clients = new Map(
    MARKETPLACES.map((each) => [each, each.connect(config, (action) => onError(each.id, action))]),
  );
  const nextTurnAt = new Map<string, number>();

  return ({ id, secrets, background }, about) => {
    const marketplace = marketplaceOf(about);
    const queue = `${marketplace.id} ${valuesOf(secrets, marketplace.apiKey)[0] ?? id}`;
    const wait = (): number => (background ? (nextTurnAt.get(queue) ?? 0) - performance.now() : 0);
    const queued =
      (question: Question): Question =>
      async (...args) => {
        while (wait() > 0) await sleep(wait());
        nextTurnAt.set(queue, performance.now() + paceMs);
        return question(...args);
      };
    const client = clients.get(marketplace)?.(secrets) ?? {};
    const questions = Object.entries<Question>(client).map(([name, question]) => [name, queued(question)]);
    return Object.fromEntries(questions);
  };
}
