import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../src/base/clock.ts";
import type { Outside } from "../../test/support/outside.ts";
import { fetchOk, METRICS_TOKEN, type RunningBot, startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { type BotFlood, floodBot } from "../support/flood-bot.ts";
import { addCustomers, addDownloads, addEvents } from "../support/history.ts";
import { megabytesOf } from "../support/machine.ts";
import { uniquePurchases } from "../support/purchases.ts";
import { scrambled, seed } from "../support/seed.ts";
import { median, millisecondsOf, probeDuring, ratios } from "../support/timing.ts";

const EVENTS = 1_000_000;
const CUSTOMERS = 100_000;
const STARTS = 5;
const VERIFICATIONS = 100;
/** Each takes four of Discord's 50 requests a second, and the two bots take turns. */
const VERIFY_PAUSE_MS = 50;
const FLOODS = 5;
const PER_FLOOD = 10_000;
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
  return [
    await starting(full),
    ...(await resting(full)),
    await verifying(full, empty),
    ...(await flooded(full, empty)),
  ];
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
async function resting(full: Outside): Promise<Figure[]> {
  const bot = await startConnected(full);
  await sleep(5 * SECOND);
  const before = megabytesOf(bot.pid, "now");
  await sleep(8 * SECOND);
  const waits = await probeDuring(sleep(6 * SECOND), () => fetchOk(`${bot.url}/healthz`));
  await sleep(6 * SECOND);
  const after = megabytesOf(bot.pid, "now");
  const headers = { authorization: `Bearer ${METRICS_TOKEN}` };
  const metrics = await millisecondsOf(() => fetchOk(`${bot.url}/metrics`, { headers }));
  const doctor = await millisecondsOf(() => full.server.addMember({ staff: true }).command("doctor"));
  await bot.stop();
  return [
    { name: "Idle memory, 5 s after the start", value: before, unit: "MB", atMost: 200 },
    { name: "Idle memory, 10 s into the periodic chores", value: after, unit: "MB", atMost: 200 },
    { name: "Longest wait for an answer as the chores start", value: Math.max(...waits), unit: "ms" },
    { name: "`/metrics`, first call", value: metrics, unit: "ms" },
    { name: "`/doctor`, first call", value: doctor, unit: "ms" },
  ];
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

async function flooded(full: Outside, empty: Outside): Promise<Figure[]> {
  const [fullBot, emptyBot] = [await startBot(full, []), await startBot(empty, [])];
  const [onFull, onEmpty]: [BotFlood[], BotFlood[]] = [[], []];
  for (let round = 0; round <= FLOODS; round++) {
    const purchases = uniquePurchases(PER_FLOOD);
    onFull.push(await floodBot(fullBot, full, purchases));
    onEmpty.push(await floodBot(emptyBot, empty, purchases));
  }
  if ([...onFull, ...onEmpty].some((round) => round.missing > 0)) throw new Error("An acknowledged event is missing.");

  function compare(name: string, rate: "rate" | "finishedRate"): Figure {
    // The first round only warms each bot up.
    const [these = [], those = []] = [onFull, onEmpty].map((rounds) => rounds.slice(1).map((round) => round[rate]));
    const note = `${amount(median(these))} against ${amount(median(those), "a second")}`;
    return { name, value: median(ratios(these, those)), unit: "×", note };
  }
  return [
    { ...compare("Acknowledgements, full against empty", "rate"), atLeast: 0.8 },
    compare("Also acted on and announced, full against empty", "finishedRate"),
  ];
}
