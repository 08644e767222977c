import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE, SECOND } from "../../src/base/clock.ts";
import type { Outside } from "../../test/support/outside.ts";
import { polymartBody, seconds, signed } from "../../test/support/webhooks.ts";
import type { KeptBot } from "./bot.ts";
import { numberIn } from "./plan.ts";
import type { SoakShop } from "./shop.ts";
import { type Deed, LISTED_PRODUCTS, type Outage, type Wave } from "./waves.ts";

/** About two rounds of polling, counted from the first that meets it. */
const OUTAGE_MS = 5 * SECOND;
/** Leaves room for several kills, after each of which polling rests for 15 seconds. */
const PATIENCE_MS = 2 * MINUTE;

export type Market = ReturnType<typeof createMarket>;

/** Plays Polymart for the listed products: it changes its lists, sends some of the webhooks, and fails. */
export function createMarket({ polymart, discord }: Outside, shop: SoakShop, bot: KeptBot, waves: Wave[]) {
  const announced = new Set<number | undefined>();
  discord.on("message", ({ text }) => announced.add(numberIn(text)));
  /** How many requests met each kind of outage. */
  const errors: Partial<Record<Outage, number>> = {};
  let [recovered, aboutMembers] = [0, 0];

  async function until(over: AbortSignal, done: () => boolean) {
    const deadline = performance.now() + PATIENCE_MS;
    while (!over.aborted && !done() && performance.now() < deadline) await sleep(20);
  }

  /** Waits for the bot to ask for a list of releases, which it does in polling and nowhere else. */
  function polled(over: AbortSignal, times: number, products = LISTED_PRODUCTS) {
    const from = polymart.requests.length;
    const isPoll = ({ action, params }: (typeof polymart.requests)[number]) =>
      action === "getResourceUpdates" && products.includes(params.resource_id ?? "");
    return until(over, () => polymart.requests.slice(from).filter(isPoll).length >= times);
  }
  const wholeRounds = (over: AbortSignal, rounds: number) => polled(over, rounds * LISTED_PRODUCTS.length + 1);

  function fail(outage: Outage | undefined) {
    polymart.fault = outage === "refused-key" ? undefined : outage;
    if (outage === "refused-key") polymart.revokedKeys.add(polymart.apiKey);
    else polymart.revokedKeys.clear();
  }

  /** Changes the marketplace's lists, and gives the webhook that may tell of it. */
  function happen({ number, kind, way, product, user }: Deed): RequestInit {
    const [time, version] = [seconds(), `build${number}`];
    if (kind === "refund") shop.mustKeep.delete(user);
    if (way !== "webhook") {
      if (kind === "purchase") polymart.purchase(String(user), product, { time });
      else if (kind === "refund") polymart.refund(String(user), product);
      else polymart.updates.add(product, version, { time });
    }
    return signed(polymartBody(kind, { product, title: `Listed ${product}`, user, time, version }));
  }

  async function play({ outage, deeds }: Wave, over: AbortSignal) {
    await polled(over, 1);
    const before = polymart.requests.length;
    fail(outage);
    const webhooks = deeds.map((deed) => ({ way: deed.way, init: happen(deed) }));
    async function send(...ways: Deed["way"][]) {
      for (const { way, init } of webhooks)
        if (ways.includes(way)) await bot.deliver("/webhooks/polymart/home", init, over);
    }
    // A re-check mends roles too, so none is begun late enough to hide a change that was lost.
    if (recovered < 0.75 * waves.length) shop.askAsSeller("role sync");
    await Promise.all([send("webhook", "webhook-first"), sleep(OUTAGE_MS)]);
    fail(undefined);
    const failed = polymart.requests.slice(before);
    errors[outage] = (errors[outage] ?? 0) + failed.length;
    aboutMembers += failed.filter(({ action }) => action.endsWith("UserData")).length;
    recovered++;
    // A list that was refused rests for an hour, unless the seller has the key checked.
    let askedAt = outage === "refused-key" ? 0 : Number.POSITIVE_INFINITY;
    await until(over, () => {
      if (performance.now() > askedAt + 10 * SECOND) {
        askedAt = performance.now();
        shop.askAsSeller("doctor");
      }
      return deeds.every(({ number }) => announced.has(number));
    });
    await send("polling-first");
  }

  return {
    /** With no failed question `aboutMembers`, a run says nothing of roles that are lost to an error. */
    errors: () => ({ ...errors, aboutMembers }),
    /** What is sold before the first look is history, and is not announced. */
    imported: (over: AbortSignal) => (waves.length > 0 ? wholeRounds(over, 2) : undefined),
    async run(over: AbortSignal) {
      for (const wave of waves) if (!over.aborted) await play(wave, over);
      // Whatever would be announced twice has its chance.
      if (waves.length > 0) await wholeRounds(over, 2);
    },
    /** Resolves as the bot reads what a wave has changed, once this share of the waves is over. */
    async catchingUp(share: number, over: AbortSignal) {
      const wave = Math.min(waves.length, Math.max(recovered + 1, Math.ceil(share * waves.length)));
      if (recovered >= wave) return false;
      while (!over.aborted && recovered < wave) await sleep(20);
      await polled(over, 1);
      return true;
    },
  };
}
