import { PATCHKIT_TOKEN, polymartBody, seconds, signed } from "../../test/support/webhooks.ts";
import { seeded } from "./random.ts";
import { deedIn, makeWaves, ownersAt, type Wave } from "./waves.ts";

export const PRODUCTS = ["1", "2", "3"];
export const SENDERS = 8;
/** One sender keeps releases in order. One that overtook another would send it to staff only. */
const RELEASE_SENDER = 0;

export type Place = "staff" | "public" | "forum" | "slack";

export interface Webhook {
  /** Shows in the announcement's title. */
  number: number;
  /** One sender has all of a buyer's events, so they arrive in the order in which they happened. */
  sender: number;
  path: string;
  init: RequestInit;
  /** Empty for a repeat, which must not be announced. */
  places: Place[];
  /** For a linked member's purchase or refund: what they own afterwards. */
  leaves?: [user: number, products: Set<string>];
}

export interface Plan {
  webhooks: Webhook[];
  waves: Wave[];
  /** By the Polymart user of each linked member: the products owned in the end. */
  owned: Map<number, Set<string>>;
}

const STAFF: Place[] = ["staff", "slack"];

/** The number in an announcement's text. The bot's own messages have none. */
export function numberIn(text: string): number | undefined {
  const found = /(?:(?:New purchase|Refund): Plugin \d sale|build)(\d+)/.exec(text);
  return found ? Number(found[1]) : deedIn(text);
}

/** The events, and what must come of them. It shares no rule with the bot. Repeats come on top of `events`. */
export function makePlan(seed: number, events: number, waveCount = 0): Plan {
  const random = seeded(seed, "plan");
  // Many members with few events each, since a later event would cover up a role change that was lost.
  const members = Math.ceil(events / 25);
  const owned = new Map(Array.from({ length: members }, (_, index) => [index + 1, new Set<string>()]));
  const firstTime = seconds(-events - 60);
  const webhooks: Webhook[] = [];
  let number = 0;

  function polymart(event: string, user: number, product: string, places: Place[], leaves?: Webhook["leaves"]) {
    number++;
    // A title of its own also has the bot rewrite its settings all the time.
    const title = event === "update" ? `Plugin ${product}` : `Plugin ${product} sale${number}`;
    const details = { product, title, user, time: firstTime + number, nonce: `n${number}`, version: `build${number}` };
    const init = signed(polymartBody(event, details));
    webhooks.push({ number, sender: user % SENDERS, path: "/webhooks/polymart/home", init, places, leaves });
  }

  function patchkit(event: string, places: Place[]) {
    number++;
    const fields = { "event.name": event, "app.name": "game", "version.id": number, "version.label": `build${number}` };
    const headers = { authorization: `Bearer ${PATCHKIT_TOKEN}`, "content-type": "application/json" };
    const init = { method: "POST", headers, body: JSON.stringify(fields) };
    const sender = event === "version_published" ? RELEASE_SENDER : random.below(SENDERS);
    webhooks.push({ number, sender, path: "/webhooks/patchkit/home", init, places });
  }

  function buyOrRefund(user: number, product: string) {
    const products = owned.get(user) as Set<string>;
    const refunded = products.delete(product);
    if (!refunded) products.add(product);
    polymart(refunded ? "refund" : "purchase", user, product, STAFF, [user, new Set(products)]);
    // Polymart may tell of one refund several times, each with a new nonce.
    if (refunded && number < events && random.next() < 0.2) polymart("refund", user, product, []);
  }

  while (number < events) {
    const [roll, product] = [random.next(), random.pick(PRODUCTS)];
    if (roll < 0.15) buyOrRefund(1 + random.below(members), product);
    else if (roll < 0.75) polymart("purchase", 1000 + number, product, STAFF);
    else if (roll < 0.85) polymart("refund", 1000 + number, product, STAFF);
    else if (roll < 0.91) polymart("update", RELEASE_SENDER, product, [...STAFF, "public"]);
    else if (roll < 0.97) patchkit("version_published", [...STAFF, "public"]);
    else patchkit("version_process_failed", [...STAFF, "forum"]);
    if (random.next() < 0.05) webhooks.push({ ...random.pick(webhooks), places: [], leaves: undefined });
  }
  const waves = makeWaves(waveCount);
  for (const { user } of ownersAt("start", waves)) owned.set(user, new Set());
  for (const { user, product } of ownersAt("end", waves)) owned.set(user, new Set([product]));
  return { webhooks, waves, owned };
}
