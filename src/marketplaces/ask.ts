import type { Config } from "../base/config.ts";
import type { Answer, Client } from "./client.ts";
import { MARKETPLACES, marketplaceOf } from "./index.ts";
import type { Secrets } from "./marketplace.ts";
import { valuesOf } from "./marketplace.ts";
import { createQueue, type Pacing, type Queue } from "./queue.ts";

/** The client for a marketplace, or for one of its products or accounts. A `background` asker has nobody waiting. */
export type Ask = (asker: { id: string; secrets: Secrets; background?: boolean }, about: string) => Client;

type Question = (...args: unknown[]) => Promise<unknown>;

/** Questions share one queue for each credential.  */
export function connectMarketplaces(
  config: Config,
  paceMs: number,
  onError: (marketplace: string, action: string) => void,
  { clock = Date.now, stopping = new AbortController().signal }: Partial<Pacing> = {},
): Ask {
  const clients = new Map(
    MARKETPLACES.map((each) => [each, each.connect(config, (action) => onError(each.id, action), clock)]),
  );
  const queues = new Map<string, Queue>();

  return ({ id, secrets, background = false }, about) => {
    const marketplace = marketplaceOf(about);
    const credential = `${marketplace.id} ${valuesOf(secrets, marketplace.apiKey)[0] ?? id}`;
    const queue = queues.get(credential) ?? createQueue({ paceMs, clock, stopping });
    queues.set(credential, queue);
    const held = (afterMs: number): Answer => ({
      status: "unclear",
      reason: `${marketplace.name} asked for a pause.`,
      afterMs,
    });
    const queued =
      (question: Question): Question =>
      (...args) =>
        queue(() => question(...args), background, held);
    const client = (clients.get(marketplace) ?? marketplace.connect(config, () => {}, clock))(secrets);
    const questions = Object.entries<Question>(client as never).map(([name, question]) => [name, queued(question)]);
    // Adding a product has no "unclear", and works without an answer.
    return { ...Object.fromEntries(questions), findProduct: client.findProduct };
  };
}
