import { OperatorError } from "../base/problem.ts";
import type { Command } from "../chat/command.ts";
import type { Io } from "./io.ts";

interface Subcommand {
  usage: string;
  summary: string;
  /** Loaded on demand, so that each starts with only what it needs. */
  load(): Promise<{ run(args: string[], io: Io): Promise<number> }>;
  /** Prints its own, fuller help. */
  hasHelp?: boolean;
}

const SUBCOMMANDS = new Map<string, Subcommand>(
  Object.entries({
    simulate: {
      usage: "<event>",
      summary: "Send a signed sample event to the running bot",
      load: () => import("./simulate.ts"),
    },
    doctor: {
      usage: "[--shop <id>]",
      summary: "Check the set-up, with a fix for each problem",
      load: () => import("./doctor.ts"),
    },
    dashboard: {
      usage: "[--shop <id>] [--sign-out]",
      summary: "Print a sign-in link, or sign everyone out",
      load: () => import("./dashboard.ts"),
    },
    backup: {
      usage: "<path>",
      summary: "Save everything to one file, even while the bot runs",
      load: () => import("./backup.ts"),
    },
    restore: {
      usage: "<path> [--replace]",
      summary: "Restore a backup, to local files or to PostgreSQL",
      load: () => import("./restore.ts"),
    },
    trace: {
      usage: "<file> [--json] [--shop <id>]",
      summary: "Find the buyer of a leaked file",
      load: () => import("./trace.ts"),
    },
    stamp: {
      usage: "<file> --out <file>",
      summary: "Fill in placeholders as Polymart would",
      load: () => import("./stamp.ts"),
      hasHelp: true,
    },
    signature: {
      usage: "<value> --key <public key>",
      summary: "Decode a %%__SIGNATURE__%% value",
      load: () => import("./signature.ts"),
      hasHelp: true,
    },
  }),
);

function help(): string {
  const rows = [
    ["", "Run the bot"],
    ["--demo", "Show a sample shop, without touching your data"],
    ...[...SUBCOMMANDS].map(([name, { usage, summary }]) => [`${name} ${usage}`, summary]),
  ];
  const lines = rows.map(([usage = "", summary]) => `  shopbell ${usage.padEnd(38)}${summary}`);
  return [
    "Usage:",
    ...lines,
    "",
    "With npm, write the same words after npm start --, as in: npm start -- doctor",
    "Settings come from the environment and .env. See .env.example.",
  ].join("\n");
}

/** Returns the exit code. */
export async function main(args: string[], loadCommands: () => Promise<Command[]>): Promise<number> {
  // A closed pipe or a full disk under the log must not stop the bot.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const io: Io = { print: (line) => void process.stdout.write(`${line}\n`) };
  const [name, ...rest] = args;
  const subcommand = SUBCOMMANDS.get(name ?? "");
  try {
    if (name === "help" || (!subcommand?.hasHelp && args.some((arg) => arg === "--help" || arg === "-h"))) {
      io.print(help());
      return 0;
    }
    if (subcommand) return await (await subcommand.load()).run(rest, io);
    if (name === undefined) return await (await import("./serve.ts")).serve(await loadCommands(), io);
    if (name === "--demo" && rest.length === 0) return await (await import("./demo.ts")).demo(await loadCommands(), io);
    throw new OperatorError(`Shopbell has no such command or option.\n${help()}`);
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error;
    process.stderr.write(`${error.message}\n`);
    return 1;
  }
}
