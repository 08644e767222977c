import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../src/base/clock.ts";
import type { Outside } from "../../test/support/outside.ts";
import { type RunningBot, startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { floodBot } from "../support/flood-bot.ts";
import { addCustomers, addDownloads, addEvents } from "../support/history.ts";
import { megabytesOf } from "../support/machine.ts";
import { uniquePurchases } from "../support/purchases.ts";
import { scrambled, seed } from "../support/seed.ts";
import { median, millisecondsOf, ratios } from "../support/timing.ts";

const EVENTS = 1_000_000;
const CUSTOMERS = 100_000;
const STARTS = 5;
const VERIFICATIONS = 100;
/** Each takes four of Discord's 50 requests a second, and the two bots take turns. */
const VERIFY_PAUSE_MS = 50;
const FLOODS = 3;
const PER_FLOOD = 5000;
const PRODUCT = "1";

export async function scale(): Promise<Figure[]> {
  const [full, empty] = [await standIns(), await standIns()];
  await seed(empty);
  await seed(
    full,
    (seeding) => addEvents(seeding, EVENTS, CUSTOMERS),
    (seeding) => addCustomers(seeding, CUSTOMERS),
    (seeding) => addDownloads(seeding, CUSTOMERS),
  );
  return [await starting(full), await resting(full), await verifying(full, empty), await flooded(full, empty)];
}

function startConnected(outside: Outside): Promise<RunningBot> {
  return startBot(outside, ["discord", "slack", "apiKey"]);
}

async function starting(full: Outside): Promise<Figure> {
  const times: number[] = [];
  for (let n = 0; n < STARTS; n++) {
    const start = performance.now();
    const bot = await startConnected(full);
    times.push(performance.now() - start);
    await bot.stop();
  }
  const name = "Start to ready, with Discord and Slack connected";
  return { name, value: median(times), unit: "ms", atMost: 2 * SECOND, note: spread(times, "ms") };
}

/** The chores start 15 seconds in: a day of events is pruned, and the re-check of every customer begins. */
async function resting(full: Outside): Promise<Figure> {
  const bot = await startConnected(full);
  await sleep(30 * SECOND);
  const value = megabytesOf(bot.pid, "peak");
  await bot.stop();
  return { name: "Peak memory in the first 30 s, periodic work included", value, unit: "MB", atMost: 220 };
}

async function verifying(full: Outside, empty: Outside): Promise<Figure> {
  const sides = [];
  for (const outside of [full, empty]) {
    // Without Slack, which takes a message a second and would fall behind.
    const bot = await startBot(outside, ["discord", "apiKey"]);
    sides.push({ outside, bot, times: [] as number[] });
  }
  for (let n = 0; n < VERIFICATIONS; n++) {
    for (const { outside, times } of sides) {
      const key = scrambled(`key ${n}`, 24);
      outside.polymart.addLicense(PRODUCT, key);
      const member = outside.server.addMember();
      await sleep(VERIFY_PAUSE_MS);
      times.push(await millisecondsOf(() => member.command("verify", { key, product: PRODUCT })));
      if (member.roleIds.length === 0) throw new Error("/verify gave no role.");
    }
  }
  for (const { bot } of sides) await bot.idle().then(bot.stop);
  const [onFull = 0, onEmpty = 0] = sides.map(({ times }) => median(times));
  const note = `${amount(onFull, "ms")} against ${amount(onEmpty, "ms")}`;
  return { name: "`/verify` time, full against empty", value: onFull / onEmpty, unit: "×", atMost: 1.2, note };
}

async function flooded(full: Outside, empty: Outside): Promise<Figure> {
  const [fullBot, emptyBot] = [await startBot(full, []), await startBot(empty, [])];
  const [onFull, onEmpty]: [number[], number[]] = [[], []];
  for (let round = 0; round <= FLOODS; round++) {
    const purchases = uniquePurchases(PER_FLOOD);
    onFull.push((await floodBot(fullBot, full, purchases)).finishedRate);
    onEmpty.push((await floodBot(emptyBot, empty, purchases)).finishedRate);
  }
  // The first round only warms each bot up.
  const lead = ratios(onFull, onEmpty).slice(1);
  return {
    name: "Events acted on a second, full against empty",
    value: median(lead),
    unit: "×",
    note: spread(lead, "×"),
  };
}
