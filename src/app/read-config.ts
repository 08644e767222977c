import { homedir } from "node:os";
import { resolve } from "node:path";
import type { z } from "zod";
import type { Config } from "../base/config.ts";
import { coreVariables, list, optional, service, settingWarnings } from "../base/config.ts";
import { OperatorError } from "../base/problem.ts";
import { GUESSABLE, isShort, readList, siftSecrets } from "../base/secrets.ts";
import { visible } from "../base/text.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import type { Credential, Marketplace } from "../marketplaces/marketplace.ts";
import { SIGNING_SECRETS } from "../shops/signing-secrets.ts";
import { parseEnvText, readEnvFile, strayLines } from "./env-file.ts";
import { formerDataDir, formerReading } from "./former-reading.ts";

function schemaOf(credential: Credential): z.ZodType {
  if (SIGNING_SECRETS.includes(credential)) return list((typed) => siftSecrets(typed).secrets);
  return credential.most ? list(readList) : optional.transform((value) => value?.replace(credential.prefix ?? "", ""));
}

function variablesOf({ credentials, addresses }: Marketplace): [string, z.ZodType][] {
  const secrets = credentials.flatMap((each): [string, z.ZodType][] =>
    each.variable ? [[each.variable, schemaOf(each)]] : [],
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

const LISTS = MARKETPLACES.flatMap(({ credentials }) => credentials.map(({ most, variable }) => most && variable));
const CALLBACK = new RegExp(`/(webhooks|placeholders)/(${MARKETPLACES.map(({ id }) => id).join("|")})(/[^/]+)?$`, "i");

/** Reads the environment, and `.env` for whatever the environment leaves unset. */
export function loadConfig(environment: Variables = process.env, folder = process.cwd()): Config {
  const file = readEnvFile(folder);
  const config = parseConfig(environment, file.text, folder);
  return { ...config, warnings: [...file.warnings, ...config.warnings] };
}

export function parseConfig(environment: Variables, envText = "", folder = process.cwd()): Config {
  const file = parseEnvText(envText);
  const given: Variables = Object.fromEntries(
    VARIABLES.map((name) => {
      // The file's comments are gone by now, and a list finds its own.
      const set = LISTS.includes(name) ? environment[name] : withoutComment(environment[name]);
      return [name, tidy(name, set) || tidy(name, file[name]) || undefined];
    }),
  );
  const former = formerReading(environment, envText);
  const meantDir = resolve(folder, (given.DATA_DIR ?? "data").replace(/^(~|\$HOME|\$\{HOME\})(?=$|[\\/])/, homedir));
  const keptDir = formerDataDir(folder, former.DATA_DIR, meantDir);
  // Both go on working however they are misread, as long as it is the same every time.
  const settled = ["SECRET_KEY", keptDir && "DATA_DIR"];
  const env = validate(
    given,
    VARIABLES.filter((name) => given[name]?.includes("\uFFFD") && !settled.includes(name)),
  );

  const warnings = [...strayLines(envText, VARIABLES), ...settingWarnings(env), ...secretWarnings(given)];
  if (keptDir)
    warnings.push(
      `DATA_DIR means ${meantDir}, but your data is in ${keptDir}, so that folder is used. Stop the bot, and move the data to the first one.`,
    );
  if (CALLBACK.test(env.PUBLIC_URL ?? "")) {
    warnings.push("PUBLIC_URL is a whole webhook URL, so only the bot's address is taken from it. Remove the rest.");
  }
  const onPanel = Boolean(environment.P_SERVER_UUID) || env.SERVER_PORT !== undefined;
  return {
    ...env,
    // A panel's server with no allocation is given port 0.
    PORT: env.PORT ?? (env.SERVER_PORT || 3000),
    HOST: env.HOST ?? (onPanel ? "0.0.0.0" : "127.0.0.1"),
    PUBLIC_URL: env.PUBLIC_URL?.replace(CALLBACK, ""),
    DATA_DIR: keptDir ?? meantDir,
    formerSecretKey: former.SECRET_KEY === env.SECRET_KEY ? undefined : former.SECRET_KEY,
    onPanel,
    warnings,
  };
}

/** A token that is typed at the terminal reads as it would in `.env`. */
export function readDiscordToken(typed: string): string {
  return coreVariables.shape.DISCORD_TOKEN.parse(tidy("DISCORD_TOKEN", typed)) ?? "";
}

function validate(given: Variables, garbled: string[]): z.infer<typeof environmentSchema> {
  const parsed = environmentSchema.safeParse(given);
  if (parsed.success && garbled.length === 0) return parsed.data;
  const mistakes = [
    ...garbled.map((name) => `  ${name} holds a character that is not UTF-8. Save .env with that encoding.`),
    ...(parsed.error?.issues ?? []).map((issue) => `  ${String(issue.path[0])} ${issue.message}`),
  ];
  throw new OperatorError(["Correct these settings in .env or the environment:", ...new Set(mistakes)].join("\n"));
}

// Docker's --env-file and game panels pass comments and quotes through, and word processors curl the quotes.
const QUOTED = /^["'`“”„‘’«»]([^"'`“”„‘’«»]*)["'`“”‘’«»](?:\s*#.*)?$/s;

function withoutComment(value = ""): string {
  const text = visible(value).trim();
  return QUOTED.test(text) ? text : text.replace(/^#(\s.*)?$|\s#.*/s, "");
}

function tidy(name: string, value = ""): string {
  return visible(value)
    .trim()
    .replace(RegExp(`^${name}\\s*=\\s*`), "")
    .replace(QUOTED, "$1")
    .trim();
}

function secretWarnings(given: Variables): string[] {
  const lists = SIGNING_SECRETS.flatMap(({ variable = "" }) =>
    siftSecrets(given[variable] ?? "").notes.map((note) => `${variable}: ${note}`),
  );
  const tokens = MARKETPLACES.flatMap(({ webhook }) => (webhook?.secret.most ? [] : (webhook?.secret.variable ?? [])));
  const short = tokens.filter((name) => given[name] && isShort(given[name]));
  return [...lists, ...short.map((name) => `${name}: ${GUESSABLE}`)];
}
