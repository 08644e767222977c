import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { parse as parseDotenv } from "dotenv";

/**
 * The two settings on which stored data depends, as the first release read them: cut at any # in `.env`, and with
 * comments from the environment, invisible characters and `~` left in.
 */
export function formerReading(
  environment: Record<string, string | undefined>,
  envText: string,
): { SECRET_KEY?: string; DATA_DIR?: string } {
  const file = parseDotenv(envText);
  const tidy = (value = ""): string =>
    value
      .trim()
      .replace(/^["'“‘]([^"'“”‘’]*)["'”’]$/s, "$1")
      .trim();
  const read = (name: string): string | undefined => tidy(environment[name]) || tidy(file[name]) || undefined;
  return { SECRET_KEY: read("SECRET_KEY"), DATA_DIR: read("DATA_DIR") };
}

/** Where the data really is, if it was stored before the setting was read as meant. */
export function formerDataDir(folder: string, former: string | undefined, meant: string): string | undefined {
  const DATA_DIR = resolve(folder, former ?? "data");
  return former && DATA_DIR !== meant && existsSync(resolve(DATA_DIR, "ledger.sqlite")) ? DATA_DIR : undefined;
}
