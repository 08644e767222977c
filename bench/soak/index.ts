import { parseArgs } from "node:util";
import { z } from "zod";
import { createDatabase } from "../../test/support/postgres.ts";
import { runSoak } from "./run.ts";
import { passes } from "./tally.ts";

const USAGE = `Usage: npm run soak -- [--seed 1] [--events 10000] [--kills 50] [--waves 12] [--window 2]
  [--minutes 30] [--database sqlite|postgres]
A wave is an outage of the marketplace with news to poll. Discord allows 10 role changes in each window of seconds.
PostgreSQL needs TEST_DATABASE_URL: a server on which the soak may create a database.`;

const whole = (least: number, most: number, usual: number) =>
  z.coerce.number().int().min(least).max(most).default(usual);
const optionsSchema = z.object({
  seed: whole(0, 2 ** 32, 1),
  events: whole(1, 100_000, 10_000),
  kills: whole(0, 500, 50),
  // With more, the brake would rightly hold back the losses.
  waves: whole(0, 15, 12),
  window: whole(1, 60, 2),
  minutes: whole(1, 600, 30),
  database: z.enum(["sqlite", "postgres"]).default("sqlite"),
});

function refuse(cause: string): never {
  console.error(`${cause}\n${USAGE}`);
  process.exit(2);
}

function readOptions() {
  const options = Object.fromEntries(
    Object.keys(optionsSchema.shape).map((name) => [name, { type: "string" as const }]),
  );
  try {
    return optionsSchema.parse(parseArgs({ options }).values);
  } catch (error) {
    return refuse(error instanceof z.ZodError ? z.prettifyError(error) : String(error));
  }
}

const { seed, events, kills, waves, window, minutes, database } = readOptions();
const postgres =
  database === "postgres"
    ? await createDatabase(process.env.TEST_DATABASE_URL || refuse("TEST_DATABASE_URL is not set."))
    : undefined;
const ending = new AbortController();
const end = () => ending.abort();
process.on("SIGINT", end).on("SIGTERM", end);
setTimeout(end, minutes * 60_000).unref();
const elapsed = () => `${Math.round(performance.now() / 1000)} s`;

console.log(`Seed ${seed}: ${events} events, ${kills} kills and ${waves} waves on ${database}.`);
const { tally, ran } = await runSoak({
  seed,
  events,
  kills,
  waves,
  windowMs: window * 1000,
  database: postgres?.env ?? {},
  signal: ending.signal,
  onKill: (count, acknowledged) => console.log(`${elapsed()}: kill ${count}, after ${acknowledged} webhooks`),
}).finally(() => postgres?.drop());

const passed = ran.finished && passes(tally);
console.log(ran);
console.table(tally);
console.log(`${passed ? "Passed" : ran.finished ? "FAILED" : "FAILED: stopped early"} after ${elapsed()}.`);
process.exit(passed ? 0 : 1);
