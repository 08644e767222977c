import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { HOUR } from "../../src/base/clock.ts";
import type { Member } from "../../test/support/discord/index.ts";
import type { Outside } from "../../test/support/outside.ts";
import { type RunningBot, startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure } from "../support/figures.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { seed } from "../support/seed.ts";
import { median, percentile } from "../support/timing.ts";

const SAMPLES = 200;
const PRODUCT = "1";
/** Discord's library holds back whatever passes 50 requests a second. */
const MS_PER_REQUEST = 26;

export async function latency(postgres?: string): Promise<Figure[]> {
  const outside = await standIns();
  // A bot that is re-checking its customers is not idle.
  const noRecheck = { name: "recheck-due", value: String(Date.now() + HOUR) };
  const roleId = await seed(outside, ({ add }) => add("shop_state", noRecheck));
  if (postgres) await moveToPostgres(outside, postgres);
  const bot = await startBot(outside, ["discord", "apiKey"]);
  const seen = new EventEmitter();
  outside.discord.on("message", ({ text }) => seen.emit(`post ${/\bbuyer(\d+)/.exec(text)?.[1]}`));
  outside.discord.on("role", ({ memberId, held }) => seen.emit(`${held ? "given" : "removed"} ${memberId}`));

  /** From just before the webhook is sent until Discord has the request. */
  async function time(event: string, user: string, outcome: string): Promise<number> {
    const arrival = once(seen, outcome, { signal: AbortSignal.timeout(10_000) }).then(() => performance.now());
    const start = performance.now();
    const [end] = await Promise.all([arrival, bot.send(event, { product: PRODUCT, user })]);
    return end - start;
  }

  const posts: number[] = [];
  const removals: number[] = [];
  const users = Array.from({ length: SAMPLES }, (_, n) => String(1000 + n));
  for (const user of users) {
    outside.polymart.addUser(user, `buyer${user}`);
    outside.polymart.purchase(user, PRODUCT);
    posts.push(await paced(outside, bot, () => time("purchase", user, `post ${user}`)));
  }
  for (const user of users) {
    // The member comes with the role, which spares the set-up some of Discord's allowance.
    const member = outside.server.addMember({ roleIds: [roleId] });
    await paced(outside, bot, () => link(outside, member, user));
    removals.push(await paced(outside, bot, () => time("refund", user, `removed ${member.id}`)));
  }
  return [figure("Purchase webhook to Discord post", posts), figure("Refund webhook to role removed", removals)];
}

/** Leaves the bot idle afterwards, and rests for as many requests as the step caused. */
async function paced<T>({ discord }: Outside, bot: RunningBot, step: () => Promise<T>): Promise<T> {
  const [start, before] = [performance.now(), discord.requests.length];
  const result = await step();
  await bot.idle();
  const counted = discord.requests.slice(before).filter(({ path }) => /^\/(channels|guilds)\//.test(path));
  await sleep(Math.max(0, start + counted.length * MS_PER_REQUEST - performance.now()));
  return result;
}

async function link({ polymart }: Outside, member: Member, user: string): Promise<void> {
  const url = (await member.command("link")).buttons.find((button) => button.url)?.url ?? "";
  await member.command("link", { token: polymart.approve(url, user) });
}

function figure(name: string, samples: number[]): Figure {
  return {
    name,
    value: median(samples),
    unit: "ms",
    note: `99 in 100 within ${amount(percentile(samples, 99), "ms")}`,
  };
}
