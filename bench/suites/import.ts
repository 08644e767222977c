import Sqlite from "better-sqlite3";
import { HOUR, MINUTE } from "../../src/base/clock.ts";
import { ledgerOf, startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import type { Figure } from "../support/figures.ts";
import { megabytesOf } from "../support/machine.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { millisecondsOf, probeDuring, until } from "../support/timing.ts";

const BUYERS = 100_000;
/** Large, so that the time is the work's and not that of the pauses between pages. */
const PAGE = 2000;

export async function importBuyers(): Promise<Figure[]> {
  const outside = await standIns();
  const { polymart } = outside;
  polymart.addProduct({ id: "1", title: "Plugin 1" });
  polymart.buyerLists.habits.pageSize = PAGE;
  for (let n = 0; n < BUYERS; n++)
    polymart.purchase(buyerNumber(n).userId, "1", { time: Date.now() - HOUR - n * 20 * MINUTE });
  await seed(outside);
  outside.env.base.POLL_SECONDS = "300";
  const bot = await startBot(outside, ["discord", "apiKey"]);
  const member = outside.server.addMember();

  const ledger = new Sqlite(ledgerOf(outside), { readonly: true });
  const counted = ledger.prepare<[], number>("select coalesce(sum(count), 0) from daily_counts").pluck();
  const reaches = (amount: number): Promise<void> =>
    until(`${amount} buyers`, () => (counted.get() ?? 0) >= amount, 4 * MINUTE);
  try {
    await reaches(1);
    const first = millisecondsOf(() => reaches(BUYERS / 2));
    const second = first.then(() => millisecondsOf(() => reaches(BUYERS)));
    const waits = await probeDuring(second, () => member.command("help"));
    if (counted.get() !== BUYERS) throw new Error(`${counted.get()} of ${BUYERS} buyers were counted.`);
    return [
      { name: "Importing 100,000 buyers", value: (await first) + (await second), unit: "ms" },
      { name: "Its second half against its first", value: (await second) / (await first), unit: "×", atMost: 1.5 },
      { name: "`/help` meanwhile, slowest", value: Math.max(...waits), unit: "ms", atMost: 1000 },
      { name: "Peak memory of the bot", value: megabytesOf(bot.pid, "peak"), unit: "MB", atMost: 300 },
    ];
  } finally {
    ledger.close();
  }
}
