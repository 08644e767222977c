import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../src/base/clock.ts";
import { startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { megabytesOf } from "../support/machine.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { startProgram } from "../support/programs.ts";
import { seed } from "../support/seed.ts";
import { median, ratios } from "../support/timing.ts";

const PAIRS = 3;
const AFTER = 20 * SECOND;

/** The bots start one after another, and each is measured at its own time. */
export async function memory(postgres?: string): Promise<Figure[]> {
  const [shopbell, bare]: [Promise<number>[], Promise<number>[]] = [[], []];
  for (let pair = 0; pair < PAIRS; pair++) {
    const [outside, { discord }] = [await standIns(), await standIns()];
    await seed(outside);
    if (postgres) await moveToPostgres(outside, postgres);
    let due = sleep(AFTER);
    const { pid } = await startBot(outside, ["discord", "apiKey"]);
    shopbell.push(due.then(() => megabytesOf(pid, "now")));
    due = sleep(AFTER);
    const barePid = await startProgram<number>("bare-bot", [discord.token, discord.apiUrl]);
    bare.push(due.then(() => megabytesOf(barePid, "now")));
  }
  const [ours, theirs] = [await Promise.all(shopbell), await Promise.all(bare)];
  const lead = ratios(ours, theirs);
  const note = `${amount(median(ours))} against ${amount(median(theirs), "MB")}; rounds ${spread(lead, "×")}`;
  return [
    { name: "Memory 20 s after the start, against a bare bot", value: median(lead), unit: "×", atMost: 1.5, note },
  ];
}
