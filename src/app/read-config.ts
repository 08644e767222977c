import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parse as parseDotenv } from "dotenv";
import type { z } from "zod";
import type { Config } from "../base/config.ts";
import { coreVariables, list, optional, service, settingWarnings } from "../base/config.ts";
import { hasCode, messageOf, OperatorError } from "../base/problem.ts";
import { decodeTextFile } from "../base/text.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import type { Marketplace } from "../marketplaces/marketplace.ts";

function variablesOf({ credentials, addresses }: Marketplace): [string, z.ZodType][] {
  const secrets = credentials.flatMap(({ variable, most, prefix }): [string, z.ZodType][] =>
    variable ? [[variable, most ? list : optional.transform((value) => value?.replace(prefix ?? "", ""))]] : [],
  );
  return [...secrets, ...Object.entries(addresses).map(([name, url]): [string, z.ZodType] => [name, service(url)])];
}

const variables = coreVariables.extend(Object.fromEntries(MARKETPLACES.flatMap(variablesOf)) as Record<never, never>);

export const VARIABLES = Object.keys(variables.shape);

const environmentSchema = variables.refine((env) => !env.DATABASE_URL || env.SECRET_KEY, {
  path: ["SECRET_KEY"],
  message: "is required with DATABASE_URL, the same in every process. Make one with: openssl rand -hex 32",
});

type Variables = Record<string, string | undefined>;

/** Reads the environment, and `.env` for whatever the environment leaves unset. */
export function loadConfig(): Config {
  const file = readDotenv(resolve(".env"));
  const config = parseConfig({ ...file.variables, ...knownAndSet(process.env) });
  return { ...config, warnings: [...file.warnings, ...config.warnings] };
}

export function parseConfig(variables: Variables): Config {
  const parsed = environmentSchema.safeParse(knownAndSet(variables));
  if (!parsed.success) {
    const mistakes = parsed.error.issues.map((issue) => `  ${String(issue.path[0])} ${issue.message}`);
    throw new OperatorError(["Mend these settings in .env or the environment:", ...new Set(mistakes)].join("\n"));
  }
  return { ...parsed.data, DATA_DIR: resolve(parsed.data.DATA_DIR), warnings: settingWarnings(parsed.data) };
}

function knownAndSet(variables: Variables): Variables {
  // Docker's --env-file and game panels pass quotes through, and word processors curl them.
  const tidy = (value = ""): string =>
    value
      .trim()
      .replace(/^["'“‘]([^"'“”‘’]*)["'”’]$/s, "$1")
      .trim();
  return Object.fromEntries(VARIABLES.map((name) => [name, tidy(variables[name])]).filter(([, value]) => value));
}

function readDotenv(path: string): { variables: Variables; warnings: string[] } {
  let text: string;
  try {
    text = decodeTextFile(readFileSync(path));
  } catch (error) {
    if (hasCode(error, "ENOENT")) return { variables: {}, warnings: [] };
    throw new OperatorError(`Cannot read ${path} (${messageOf(error)}). Make it a text file that this user may read.`);
  }
  const warnings = text.split("\n").flatMap((line, index) => {
    if (/^\s*(#|$)/.test(line)) return [];
    const [name] = Object.keys(parseDotenv(line));
    if (name && VARIABLES.includes(name)) return [];
    // The line itself is never quoted: it may be a pasted secret.
    const fix = name ? "Compare its name with .env.example." : "Write it as NAME=value, on one line.";
    return [`Line ${index + 1} of .env is not a Shopbell setting, so it is ignored. ${fix}`];
  });
  return { variables: parseDotenv(text), warnings };
}
