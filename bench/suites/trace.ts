import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import type { TraceReport } from "../../src/leaks/trace/report.ts";
import type { Outside } from "../../test/support/outside.ts";
import { launch } from "../../test/support/process.ts";
import { ledgerOf, startBot } from "../support/bot.ts";
import { own, standIns } from "../support/cleanup.ts";
import { amount, type Figure, spread } from "../support/figures.ts";
import { addDownloads } from "../support/history.ts";
import { buildLargeJar } from "../support/jar.ts";
import { megabytesOf } from "../support/machine.ts";
import { startProgram } from "../support/programs.ts";
import { buyerNumber, seed } from "../support/seed.ts";
import { median, millisecondsOf, probeDuring, ratios } from "../support/timing.ts";

/** Single traces differ by more than the two ledgers do. */
const ROUNDS = 16;
const LEAKER = buyerNumber(42);

export async function trace(): Promise<Figure[]> {
  const [many, few] = [await standIns(), await standIns()];
  await seed(many, (seeding) => addDownloads(seeding, 100_000));
  await seed(few, (seeding) => addDownloads(seeding, 100));
  const jar = await buildLargeJar([leakersMark(many), leakersMark(few), LEAKER.license]);
  const path = join(many.folder, "plugin.jar");
  await writeFile(path, jar, { flush: true });

  const [unzip, withMany, withFew]: [number[], number[], number[]] = [[], [], []];
  const commands: { milliseconds: number; megabytes: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    unzip.push(await timeUnzip(path));
    for (const outside of round % 2 === 0 ? [many, few] : [few, many]) {
      (outside === many ? withMany : withFew).push(await timeTrace(outside, path));
    }
    commands.push(await timeCommand(many, path));
  }
  const whole = commands.map((command) => command.milliseconds);
  const peak = Math.max(...commands.map((command) => command.megabytes));
  const growth = ratios(withMany, withFew);
  const against = (times: number[]): Omit<Figure, "name"> => ({
    value: median(ratios(times, unzip)),
    unit: "×",
    note: `${amount(median(times), "ms")} against ${amount(median(unzip), "ms")}`,
  });
  return [
    { name: "Tracing a 50 MB jar, against `unzip -p`", ...against(withMany), atMost: 2 },
    { name: "The whole `shopbell trace` command, against `unzip -p`", ...against(whole) },
    {
      name: "With 100,000 download records, against 100",
      value: median(growth),
      unit: "×",
      atMost: 1.05,
      note: spread(growth, "×"),
    },
    { name: "Peak memory of the command", value: peak, unit: "MB", atMost: 300 },
    ...(await inRunningBot(many, jar)),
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
  const options = { env: env.base, cwd: folder };
  const traced = await startProgram<{ milliseconds: number; report: TraceReport }>("trace-file", [path], options);
  requireLeaker(traced.report);
  return traced.milliseconds;
}

async function timeCommand(outside: Outside, path: string): Promise<{ milliseconds: number; megabytes: number }> {
  const command = launch(["trace", path, "--json"], { env: outside.env.base, cwd: outside.folder });
  const { pid } = own(command.child);
  let megabytes = Number.NaN;
  const ended = millisecondsOf(() => command.exited);
  await probeDuring(ended, async () => {
    megabytes = megabytesOf(pid, "peak") || megabytes;
  });
  requireLeaker(JSON.parse(command.output.stdout));
  return { milliseconds: await ended, megabytes };
}

function requireLeaker({ evidence }: TraceReport): void {
  const kinds = evidence.filter(({ userId }) => userId === LEAKER.userId).map(({ kind }) => kind);
  if (!kinds.includes("mark") || !kinds.includes("license")) throw new Error("The trace missed what was planted.");
}

async function inRunningBot(outside: Outside, jar: Buffer): Promise<Figure[]> {
  const bot = await startBot(outside, ["discord", "slack"]);
  await bot.send("purchase");
  await sleep(2000);
  const answer = outside.server.addMember({ staff: true }).command("trace", { file: { name: "a.jar", content: jar } });
  const waits = await probeDuring(answer, () => bot.send("purchase"));
  if (!(await answer).text.includes(LEAKER.userId)) throw new Error("/trace did not name the buyer.");
  const note = `median ${amount(median(waits), "ms")}`;
  return [
    { name: "Peak memory of the bot during `/trace`", value: megabytesOf(bot.pid, "peak"), unit: "MB", atMost: 300 },
    { name: "Slowest webhook answer during `/trace`", value: Math.max(...waits), unit: "ms", note },
  ];
}
