import { setTimeout as sleep } from "node:timers/promises";
import { HOUR, MINUTE, SECOND } from "../../src/base/clock.ts";
import { startBot } from "../support/bot.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure } from "../support/figures.ts";
import { addLinkedBuyers } from "../support/history.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { median, until } from "../support/timing.ts";

const LIMIT = { limit: 10, windowMs: 10 * SECOND };
/** A role for each of them is 12 windows of work. */
const MEMBERS = 120;
/** When each refund is sent, in windows since the job's first change: early and late in a window, alone and together. */
const MOMENTS = [0.1, 0.5, 1.2, 1.9, 2.05, 2.7, 2.7, 3.4];

export async function refund(postgres?: string): Promise<Figure[]> {
  const outside = await standIns();
  const { discord, server } = outside;
  const roleId = await seed(outside, (seeding) => {
    addLinkedBuyers(seeding, MEMBERS + MOMENTS.length);
    seeding.add("shop_state", { name: "recheck-due", value: String(Date.now() + HOUR) });
  });
  if (postgres) await moveToPostgres(outside, postgres);
  const buyers = Array.from({ length: MEMBERS + MOMENTS.length }, (_, n) => buyerNumber(n));
  for (const { memberId } of buyers) server.addMember({ id: memberId, roleIds: [roleId] });
  const bot = await startBot(outside, ["discord"]);
  const seller = server.addMember({ staff: true });
  // The bot takes only the roles that it has seen to be earned.
  await seller.command("role add", { product: "any", role: roleId });
  await bot.idle();

  discord.roleLimit = LIMIT;
  const newRole = server.addRole().id;
  const given: number[] = [];
  const changes: number[] = [];
  const removedAt = new Map<string, number>();
  discord.on("role", (change) => {
    changes.push(performance.now());
    if (change.held) given.push(performance.now());
    else if (change.roleId === roleId) removedAt.set(change.memberId, performance.now());
  });
  await seller.command("role add", { product: "any", role: newRole });
  await until("the bulk job to begin", () => given.length > 0);

  const waits = await Promise.all(
    MOMENTS.map(async (moment, index) => {
      // From all over the job's queue.
      const { memberId, userId, productId } = buyerNumber(Math.floor((index * buyers.length) / MOMENTS.length));
      await sleep(Math.max(0, (given[0] ?? 0) + moment * LIMIT.windowMs - performance.now()));
      const sentAt = performance.now();
      await bot.send("refund", { user: userId, product: productId });
      await until("a refunded buyer's role to be taken", () => removedAt.has(memberId), 3 * MINUTE);
      return { sentAt, doneAt: removedAt.get(memberId) ?? Number.NaN };
    }),
  );
  if (given.length >= MEMBERS) throw new Error("The bulk job ended before the refunds did.");

  const starts = windowStarts(changes);
  const windows = waits.map(({ sentAt, doneAt }) => starts.filter((at) => sentAt < at && at <= doneAt).length);
  const times = waits.map(({ sentAt, doneAt }) => doneAt - sentAt);
  return [
    {
      name: "Windows of Discord's limit that a refund waits for during a bulk job, at most",
      value: Math.max(...windows),
      unit: "",
      atMost: 1,
      note: `longest ${amount(Math.max(...times), "ms")}, median ${amount(median(times), "ms")}`,
    },
  ];
}

/** A window opens with the first change after the last one has closed. */
function windowStarts(changes: number[]): number[] {
  const starts: number[] = [];
  // The stand-in counts whole milliseconds.
  for (const at of changes) if (at >= (starts.at(-1) ?? -Infinity) + LIMIT.windowMs - 2) starts.push(at);
  return starts;
}
