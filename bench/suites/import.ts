import { HOUR, MINUTE } from "../../src/base/clock.ts";
import { startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure } from "../support/figures.ts";
import { withLedger } from "../support/ledger.ts";
import { megabytesOf } from "../support/machine.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { millisecondsOf, probeDuring, until } from "../support/timing.ts";

const [FEW, MANY] = [10_000, 100_000];
/** Large, so that the time is the work's and not that of the pauses between pages. */
const PAGE = 2000;

export async function importBuyers(postgres?: string): Promise<Figure[]> {
  const [few, many] = [await importOf(FEW, postgres), await importOf(MANY, postgres)];
  return [
    {
      name: "Time for each buyer, importing 100,000 against 10,000",
      value: many.milliseconds / MANY / (few.milliseconds / FEW),
      unit: "×",
      atMost: 1.25,
      note: `${amount(many.milliseconds, "ms")} in all, against ${amount(few.milliseconds, "ms")}`,
    },
    {
      name: "Peak memory of the bot, importing 100,000",
      value: many.megabytes,
      unit: "MB",
      atMost: 220,
      note: `${amount(few.megabytes, "MB")} for 10,000`,
    },
    { name: "`/help` meanwhile, slowest", value: many.slowestHelp, unit: "ms", atMost: 1000 },
  ];
}

interface Import {
  milliseconds: number;
  megabytes: number;
  slowestHelp: number;
}

async function importOf(buyers: number, postgres?: string): Promise<Import> {
  const outside = await standIns();
  const { polymart } = outside;
  polymart.addProduct({ id: "1", title: "Plugin 1" });
  polymart.buyerLists.habits.pageSize = PAGE;
  for (let n = 0; n < buyers; n++)
    polymart.purchase(buyerNumber(n).userId, "1", { time: Date.now() - HOUR - n * 20 * MINUTE });
  await seed(outside);
  if (postgres) await moveToPostgres(outside, postgres);
  outside.env.base.POLL_SECONDS = "300";
  const bot = await startBot(outside, ["discord", "apiKey"]);
  const member = outside.server.addMember();

  return withLedger(outside, async (read) => {
    const counted = async (): Promise<number> => Number((await read("select sum(count) from daily_counts"))[0]);
    const reaches = (total: number): Promise<void> =>
      until(`${total} buyers`, async () => (await counted()) >= total, 6 * MINUTE);
    await reaches(1);
    const time = millisecondsOf(() => reaches(buyers));
    const waits = await probeDuring(time, () => member.command("help"));
    if ((await counted()) !== buyers) throw new Error(`${await counted()} of ${buyers} buyers were counted.`);
    const megabytes = megabytesOf(bot.pid, "peak");
    await bot.stop();
    return { milliseconds: await time, megabytes, slowestHelp: Math.max(...waits) };
  });
}
