import { MINUTE } from "../src/base/clock.ts";
import { dashboard } from "./suites/dashboard.ts";
import { importBuyers } from "./suites/import.ts";
import { intake } from "./suites/intake.ts";
import { latency } from "./suites/latency.ts";
import { memory } from "./suites/memory.ts";
import { refund } from "./suites/refund.ts";
import { requests } from "./suites/requests.ts";
import { scale } from "./suites/scale.ts";
import { trace } from "./suites/trace.ts";
import { cleanUp } from "./support/cleanup.ts";
import { type Figure, table } from "./support/figures.ts";
import { describeMachine } from "./support/machine.ts";

const SUITES: Record<string, (postgres?: string) => Promise<Figure[]>> = {
  memory,
  latency,
  refund,
  intake,
  requests,
  import: importBuyers,
  trace,
  dashboard,
  scale,
};
const SQLITE_ONLY = ["requests", "scale"];
const LONGEST_SUITE = 10 * MINUTE;

function quit(reason: string): never {
  console.error(reason);
  process.exit(1);
}

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) quit(`There is no suite "${unknown}". Choose from: ${Object.keys(SUITES).join(", ")}.`);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => quit("Stopped."));

const machine = describeMachine();
const results = new Map<string, Figure[]>();
async function run(name: string, suite: () => Promise<Figure[]>): Promise<void> {
  console.error(`Running ${name}…`);
  const deadline = setTimeout(() => quit(`The ${name} suite did not end in time.`), LONGEST_SUITE);
  try {
    results.set(name, await suite().finally(cleanUp));
  } catch (error) {
    console.error(`The ${name} suite failed.`, error);
    process.exitCode = 1;
  }
  clearTimeout(deadline);
}

const postgres = process.env.BENCH_DATABASE_URL;
for (const [name, suite] of Object.entries(SUITES)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  await run(name, () => suite());
  if (postgres && !SQLITE_ONLY.includes(name)) await run(`${name}, PostgreSQL`, () => suite(postgres));
}
console.error(`Took ${Math.round(process.uptime())} s.\n`);
console.log(`${table(results)}\n\n${machine}`);
