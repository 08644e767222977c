import type { Outside } from "../../test/support/outside.ts";
import { signed } from "../../test/support/webhooks.ts";
import type { RunningBot } from "./bot.ts";
import { type Flood, flood } from "./flood.ts";
import { withLedger } from "./ledger.ts";
import type { Purchase } from "./purchases.ts";
import { millisecondsOf } from "./timing.ts";

export interface BotFlood extends Flood {
  /** Purchases a second, from the first request until the last is in the ledger and announced. */
  finishedRate: number;
}

/** Returns only when the bot has caught up, so that its backlog slows nobody else's round. */
export async function floodBot(bot: RunningBot, outside: Outside, purchases: Purchase[]): Promise<BotFlood> {
  const result = await flood(`${bot.url}/webhooks/polymart/home`, purchases, ({ body }) => signed(body).headers);
  const { acknowledged, rate } = result;
  const seconds = acknowledged.length / rate + (await millisecondsOf(bot.idle)) / 1000;

  const latest = `select key from events order by id desc limit ${purchases.length}`;
  const stored = new Set(await withLedger(outside, (read) => read(latest)));
  if (acknowledged.length === 0 || !acknowledged.every((nonce) => stored.has(`polymart:${nonce}`)))
    throw new Error("Shopbell refused its events or did not store them.");
  return { ...result, finishedRate: acknowledged.length / seconds };
}
