import Sqlite from "better-sqlite3";
import type { Outside } from "../../test/support/outside.ts";
import { signed } from "../../test/support/webhooks.ts";
import { ledgerOf, type RunningBot } from "./bot.ts";
import { type Flood, flood } from "./flood.ts";
import type { Purchase } from "./purchases.ts";
import { millisecondsOf } from "./timing.ts";

export interface BotFlood extends Flood {
  /** Purchases a second, from the first request until the last is in the ledger and announced. */
  finishedRate: number;
  /** Acknowledged purchases that are not in the ledger. */
  missing: number;
}

/** Returns only when the bot has caught up, so that its backlog slows nobody else's round. */
export async function floodBot(bot: RunningBot, outside: Outside, purchases: Purchase[]): Promise<BotFlood> {
  const result = await flood(`${bot.url}/webhooks/polymart/home`, purchases, ({ body }) => signed(body).headers);
  const { acknowledged, rate } = result;
  const seconds = acknowledged.length / rate + (await millisecondsOf(bot.idle)) / 1000;

  const ledger = new Sqlite(ledgerOf(outside), { readonly: true });
  const stored = ledger.prepare("select 1 from events where shop_id = 'home' and key = 'polymart:' || ?");
  const missing = acknowledged.filter((nonce) => !stored.get(nonce)).length;
  ledger.close();
  return { ...result, finishedRate: acknowledged.length / seconds, missing };
}
