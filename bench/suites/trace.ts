import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import type { TraceReport } from "../../src/leaks/trace/report.ts";
import type { Outside } from "../../test/support/outside.ts";
import { startBot } from "../support/bot.ts";
import { own, standIns } from "../support/cleanup.ts";
import { amount, type Figure } from "../support/figures.ts";
import { addDownloads } from "../support/history.ts";
import { buildLargeJar } from "../support/jar.ts";
import { ledgerOf } from "../support/ledger.ts";
import { megabytesOf } from "../support/machine.ts";
import { moveToPostgres } from "../support/postgres.ts";
import { startProgram } from "../support/programs.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { median, probeDuring, ratios } from "../support/timing.ts";

const ROUNDS = 5;
const LEAKER = buyerNumber(42);

export async function trace(postgres?: string): Promise<Figure[]> {
  const outside = await standIns();
  await seed(outside, (seeding) => addDownloads(seeding, 100_000));
  const jar = await buildLargeJar([leakersMark(outside), LEAKER.license]);
  if (postgres) await moveToPostgres(outside, postgres);
  const path = join(outside.folder, "plugin.jar");
  await writeFile(path, jar, { flush: true });

  const [unzip, traces]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    unzip.push(await timeUnzip(path));
    traces.push(await timeTrace(outside, path));
  }
  return [
    {
      name: "Tracing a 50 MB jar, against `unzip -p`",
      value: median(ratios(traces, unzip)),
      unit: "×",
      atMost: 2,
      note: `${amount(median(traces), "ms")} against ${amount(median(unzip), "ms")}`,
    },
    ...(await inRunningBot(outside, jar)),
  ];
}

function leakersMark(outside: Outside): string {
  const ledger = new Sqlite(ledgerOf(outside), { readonly: true });
  const mark = ledger.prepare("select mark from downloads where account = ?").pluck().get(`polymart:${LEAKER.userId}`);
  ledger.close();
  return String(mark);
}

async function timeUnzip(path: string): Promise<number> {
  const start = performance.now();
  const [code] = await once(own(spawn("unzip", ["-p", path], { stdio: "ignore" })), "exit");
  if (code !== 0) throw new Error(`unzip ended with ${code}.`);
  return performance.now() - start;
}

async function timeTrace({ env, folder }: Outside, path: string): Promise<number> {
  const options = { env: env.base, cwd: folder, execArgv: ["--import", import.meta.resolve("tsx")] };
  const traced = await startProgram<{ milliseconds: number; report: TraceReport }>("trace-file", [path], options);
  requireLeaker(traced.report);
  return traced.milliseconds;
}

function requireLeaker({ evidence }: TraceReport): void {
  const kinds = evidence.filter(({ userId }) => userId === LEAKER.userId).map(({ kind }) => kind);
  if (!kinds.includes("mark") || !kinds.includes("license")) throw new Error("The trace missed what was planted.");
}

async function inRunningBot(outside: Outside, jar: Buffer): Promise<Figure[]> {
  const bot = await startBot(outside, ["discord", "slack"]);
  await bot.send("purchase");
  await sleep(2000);
  const before = `${amount(megabytesOf(bot.pid, "now"), "MB")} before`;
  const answer = outside.server.addMember({ staff: true }).command("trace", { file: { name: "a.jar", content: jar } });
  const waits = await probeDuring(answer, () => bot.send("purchase"));
  if (!(await answer).text.includes(LEAKER.userId)) throw new Error("/trace did not name the buyer.");
  const note = `median ${amount(median(waits), "ms")}`;
  return [
    {
      name: "Peak memory of the bot during `/trace`",
      value: megabytesOf(bot.pid, "peak"),
      unit: "MB",
      atMost: 220,
      note: before,
    },
    { name: "Slowest webhook answer during `/trace`", value: Math.max(...waits), unit: "ms", note },
  ];
}
