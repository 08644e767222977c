import { setTimeout as sleep } from "node:timers/promises";
import { type Outside, startOutside } from "../../test/support/outside.ts";
import { type KeptBot, keepBot } from "./bot.ts";
import { injectFaults } from "./faults.ts";
import { createMarket, type Market } from "./market.ts";
import { makePlan, type Plan, SENDERS } from "./plan.ts";
import { seeded } from "./random.ts";
import { type SoakShop, setUpShop } from "./shop.ts";
import { type Observed, tally, wrongRoles } from "./tally.ts";

export interface SoakOptions {
  seed: number;
  events: number;
  kills: number;
  /** Outages of the marketplace, each with news for polling to find. With none, polling is off. */
  waves: number;
  /** The length of the window of Discord's limit on role changes. */
  windowMs: number;
  /** Settings for PostgreSQL, or none for SQLite. */
  database: Record<string, string>;
  /** Ends the run early. Whatever is not posted by then counts as lost. */
  signal: AbortSignal;
  onKill?(kills: number, acknowledged: number): void;
  /** Breaks something on purpose, to show that the counts notice. */
  sabotage?(outside: Outside, shop: SoakShop): void;
}

/** The senders wait while the bot is this far behind, so that the kills fall on intake and delivery alike. */
const MOST_BACKLOG = 100;
/** A restart or a re-check mends every role, so the end alone would hide a refund that took none. */
const ROLE_CHECKS = [1 / 8, 3 / 8, 5 / 8, 7 / 8];
const MOMENTS = [
  "intake",
  "discord-post",
  "slack-post",
  "role-change",
  "polling",
  "any",
  "forum-post",
  "start-up",
] as const;

export async function runSoak(options: SoakOptions) {
  const plan = makePlan(options.seed, options.events, options.waves);
  const outside = await startOutside();
  const { base, webhooks, discord, slack, apiKey } = outside.env;
  const polling = options.waves > 0 ? { ...apiKey, POLL_SECONDS: "1" } : {};
  const bot = keepBot({
    cwd: outside.folder,
    env: { ...base, ...webhooks, ...discord, ...slack, ...polling, ...options.database },
  });
  try {
    await bot.listening();
    const shop = await setUpShop(outside, plan);
    const market = createMarket(outside, shop, bot, plan.waves);
    await market.imported(options.signal);
    const faults = injectFaults(outside, options.seed, options.windowMs);
    options.sabotage?.(outside, shop);
    const { times, wrongRolesMidway, ...counts } = await drive(options, plan, bot, faults, market, shop);
    const observed = { ...shop.look(), times, wrongRolesMidway };
    const posts = Object.values(observed.posts).flat().length;
    const deeds = plan.waves.flatMap((wave) => wave.deeds).length;
    const failures = { faults: faults.counts, marketplaceErrors: market.errors() };
    const ran = { webhooks: plan.webhooks.length, deeds, posts, ...counts, ...failures };
    return { tally: tally(plan, observed), ran };
  } finally {
    await bot.stop();
    await outside.close();
  }
}

async function drive(
  options: SoakOptions,
  plan: Plan,
  bot: KeptBot,
  faults: ReturnType<typeof injectFaults>,
  market: Market,
  shop: SoakShop,
) {
  const failure = new AbortController();
  const over = AbortSignal.any([options.signal, failure.signal]);
  const times: Observed["times"] = new Map();
  const counts = { acknowledged: 0, retries: 0, kills: 0, killsBeforeAnswer: 0, killsWhilePolling: 0 };
  /** Where the given kill falls among the webhooks. */
  const markOf = (kill: number) => (kill * plan.webhooks.length) / (options.kills + 1);
  let [backlog, busy, inFlight] = [0, true, 0];

  const owned: Plan["owned"] = new Map();
  const checks = ROLE_CHECKS.map((share) => share * plan.webhooks.length);
  let wrongRolesMidway = 0;

  const checkIsDue = () => counts.acknowledged >= (checks[0] ?? Number.POSITIVE_INFINITY);
  const sendersAreHeld = () => counts.acknowledged >= Math.min(markOf(counts.kills + 2), plan.webhooks.length);

  async function until(done: () => boolean | Promise<boolean>, everyMs = 20) {
    while (!over.aborted && !(await done())) await sleep(everyMs);
  }

  // The three depths are read one after another, so work that moves between them can hide from a single look.
  const caughtUp = () => until(async () => (await bot.backlog()) === 0 && (await bot.backlog()) === 0, 200);

  async function checkRoles() {
    for (; checks.length > 0; checks.shift()) {
      await until(() => checkIsDue() && inFlight === 0);
      await caughtUp();
      if (!over.aborted) wrongRolesMidway += wrongRoles(owned, shop.look().roles);
    }
  }

  async function send(sender: number) {
    for (const { number, path, init, leaves } of plan.webhooks.filter((webhook) => webhook.sender === sender)) {
      await until(() => backlog < MOST_BACKLOG && !sendersAreHeld() && !checkIsDue());
      backlog += 2;
      const sent = performance.now();
      inFlight++;
      const retries = await bot.deliver(path, init, over);
      inFlight--;
      if (over.aborted) return;
      counts.retries += retries;
      counts.acknowledged++;
      if (leaves) owned.set(...leaves);
      if (!times.has(number)) times.set(number, { sent, acknowledged: performance.now() });
    }
  }

  async function kill() {
    const random = seeded(options.seed, "kills");
    while (counts.kills < options.kills) {
      const moment = MOMENTS[counts.kills % MOMENTS.length] ?? "any";
      if (moment !== "start-up") await until(() => counts.acknowledged >= markOf(counts.kills + 1));
      if (over.aborted) return;
      if (moment === "start-up") await sleep(200 + random.below(1000));
      else if (moment === "intake") await until(() => inFlight > 0 || sendersAreHeld(), 1);
      else if (moment === "any") await sleep(random.below(30));
      else if (moment === "polling") {
        if (await market.catchingUp(counts.kills / options.kills, over)) counts.killsWhilePolling++;
        await sleep(random.below(600));
      } else if (await faults.catchAt(moment, 5000)) counts.killsBeforeAnswer++;
      await bot.killAndStart();
      counts.kills++;
      options.onKill?.(counts.kills, counts.acknowledged);
    }
  }

  const watching = until(async () => {
    backlog = (await bot.backlog()) ?? backlog;
    return !busy;
  }, 200);
  const working = Promise.allSettled(
    [kill(), checkRoles(), market.run(over), ...Array.from({ length: SENDERS }, (_, sender) => send(sender))].map(
      (task) => task.catch((error) => failure.abort(error)),
    ),
  ).then(() => {
    busy = false;
  });
  await Promise.all([working, watching.catch((error) => failure.abort(error))]);
  failure.signal.throwIfAborted();
  await caughtUp();
  return { times, wrongRolesMidway, ...counts, finished: !over.aborted };
}
