import { DAY, HOUR, MINUTE } from "../../../src/base/clock.ts";
import { daysOfHistory, revenueOf, salesOf } from "../../../src/intake/sales.ts";
import { startPolling } from "../../support/polling.ts";
import type { ListHabits } from "../../support/polymart-buyers.ts";
import { textsOf } from "../../support/world.ts";

/** Product 1 with `buyers` old buyers, numbered from 1000 and a day apart. It has not been looked at. */
export async function listedShop(buyers: number, habits: Partial<ListHabits> = {}) {
  const world = await startPolling();
  const { polymart } = world;
  const role = await world.sell("1");
  Object.assign(polymart.buyerLists.habits, { pageSize: 5 }, habits);
  for (let n = 0; n < buyers; n++) polymart.purchase(String(1000 + n), "1", { time: Date.now() - (n + 2) * DAY });
  await world.idle();
  let read = world.staffChannel.messages.length;
  let time = Date.now() - HOUR / 2;
  return Object.assign(world, {
    role,
    /** Each is two minutes after the last. Returns its time in Unix seconds. */
    buy(userId: string, more: { price?: string; currency?: string; status?: string } = {}) {
      time += 2 * MINUTE;
      polymart.purchase(userId, "1", { time, ...more });
      return Math.floor(time / 1000);
    },
    async rounds(count: number) {
      for (let n = 0; n < count; n++) await world.poll();
    },
    /** What staff were sent since the last call. An announcement is shortened to its kind and its buyer. */
    async news() {
      await world.idle();
      const texts = textsOf(world.staffChannel).slice(read);
      read += texts.length;
      // A change of roles joins the announcement, or comes by itself if it is the quicker.
      return texts
        .filter((text) => !/^<@\d+>[^\n]* (got|lost) <@&\d+>\.?$/.test(text))
        .map((text) => /(New purchase|Access ended|Refund): .*?\/user\/(\d+)/s.exec(text)?.slice(1).join(" ") ?? text);
    },
    /** The actions that Polymart was asked for since the last call. */
    asked: () => polymart.requests.splice(0).map(({ action }) => action),
    async figures() {
      const { db, clock } = world.services;
      const period = { now: clock(), length: await daysOfHistory(db, "home", clock()) };
      const revenues = await revenueOf(db, "home", period);
      const paid = Object.fromEntries(revenues.map(({ currency, total }) => [currency, total]));
      return { ...(await salesOf(db, "home", period)).total, paid };
    },
  });
}
