import { existsSync } from "node:fs";
import { type ParseArgsConfig, parseArgs } from "node:util";
import { type Logger, pino } from "pino";
import { openServices } from "../app/open.ts";
import { loadConfig } from "../app/read-config.ts";
import type { Config } from "../base/config.ts";
import { messageOf, OperatorError } from "../base/problem.ts";
import type { Services } from "../services.ts";
import { ledgerPath } from "../storage/open.ts";

export interface Io {
  print(line: string): void;
}

type Options = NonNullable<ParseArgsConfig["options"]>;

export function readArgs<const O extends Options>(
  args: string[],
  options: O,
  usage: string,
): ReturnType<typeof parseArgs<{ options: O; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new OperatorError(`${messageOf(error).split(". ")[0]}. Usage: ${usage}`);
  }
}

/** Logs go to standard error, so that standard output is only what was asked for. People get lines, programs JSON. */
export function createLog({ LOG_LEVEL }: Config): Logger {
  const readable = {
    write(line: string): void {
      const { level, time, msg, ...details } = JSON.parse(line);
      const extra = Object.keys(details).length > 0 ? ` ${JSON.stringify(details)}` : "";
      process.stderr.write(
        `${pino.levels.labels[level]?.toUpperCase()} ${String(msg).replace(/\p{Cc}/gu, " ")}${extra}\n`,
      );
    },
  };
  return pino({ level: LOG_LEVEL, base: undefined }, process.stderr.isTTY ? readable : process.stderr);
}

/** Run in the wrong folder, a command would otherwise make empty data there and report on that. */
export function requireData(config: Config): void {
  if (config.DATABASE_URL || existsSync(ledgerPath(config))) return;
  throw new OperatorError(
    `There is no Shopbell data in ${config.DATA_DIR}. Run this in the bot's folder, or set DATA_DIR.`,
  );
}

/** Opens the bot's data for one command, beside the bot if it is running. */
export async function withServices<T>(
  { needsData }: { needsData: boolean },
  work: (services: Services, localUrl: string) => Promise<T>,
): Promise<T> {
  const config = loadConfig();
  if (needsData) requireData(config);
  const { services, localUrl, close } = await openServices({ config, log: createLog(config) });
  try {
    return await work(services, localUrl);
  } finally {
    await close();
  }
}
