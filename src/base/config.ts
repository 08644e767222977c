import * as z from "zod";

export const optional = z.string().optional();

export const list = (read: (typed: string) => string[]): z.ZodType<string[], string | undefined> =>
  z.string().default("").transform(read);

const port = z
  .string()
  .refine((value) => /^\d+$/.test(value) && Number(value) < 65536, "must be a number up to 65535, such as 3000.")
  .transform(Number);

const discordId = (what: string): z.ZodOptional<z.ZodString> =>
  z
    .string()
    .regex(
      /^\d{1,20}$/,
      `must be all digits. Turn on Developer Mode in Discord, right-click the ${what} and copy its ID.`,
    )
    .optional();

const address = (example: string): z.ZodType<string, string> =>
  z
    .string()
    .refine(
      (value) => /^https?:\/\/[^\s?#]+$/i.test(value) && URL.canParse(value),
      `must be a whole address with no ? or #, such as ${example}`,
    )
    .transform((value) => value.replace(/\/+$/, ""));

export const service = (standard: string): z.ZodType<string, string | undefined> =>
  address(standard).prefault(standard);

const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

/** Each marketplace adds its own. */
export const coreVariables = z.object({
  PORT: port.optional(),
  SERVER_PORT: port.optional(),
  HOST: z
    .string()
    .regex(/^[\w.-]+$|^[\da-f]*:[\da-f]*:[\da-f:.]*$/i, "must be a bare address, such as 127.0.0.1 or 0.0.0.0.")
    .optional(),
  PUBLIC_URL: address("https://bell.example.com").optional(),
  DATA_DIR: z.string().default("./data"),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "must look like postgres://user:password@host/database. Unset it to use local files.")
    .optional(),
  SECRET_KEY: z.string().min(16, "must have at least 16 characters. Make one with: openssl rand -hex 32").optional(),
  DISCORD_TOKEN: optional.transform((token) => token?.replace(/^Bot\s+/i, "")),
  DISCORD_GUILD_ID: discordId("server"),
  DISCORD_PUBLIC_CHANNEL_ID: discordId("channel"),
  DISCORD_STAFF_CHANNEL_ID: discordId("channel"),
  SLACK_BOT_TOKEN: optional,
  SLACK_CHANNEL_ID: z
    .string()
    .regex(
      /^[A-Z][A-Z\d_]+$/,
      "must be an ID such as C0123456789, not a name. It is at the bottom of the channel's details.",
    )
    .optional(),
  SLACK_SIGNING_SECRET: optional,
  SLACK_APP_TOKEN: optional,
  DISCORD_API_URL: service("https://discord.com/api"),
  SLACK_API_URL: service("https://slack.com/api/").transform((url) => `${url}/`),
  POLL_SECONDS: z
    .string()
    .regex(/^\d+$/, "must be a whole number of seconds, such as 300. Set it to 0 to turn polling off.")
    .default("300")
    .transform(Number),
  METRICS_TOKEN: optional,
  LOG_LEVEL: z
    .string()
    .toLowerCase()
    .default("info")
    .pipe(z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(", ")}.`)),
});

type Environment = z.infer<typeof coreVariables>;

export interface Config extends Environment {
  PORT: number;
  HOST: string;
  /** Running under Pterodactyl, Pelican or the like, where there is no shell. */
  onPanel: boolean;
  /** `SECRET_KEY` as the first release read it, if that differs: data may be sealed with it. */
  formerSecretKey?: string;
  /** Likely mistakes that do not stop the bot. */
  warnings: string[];
}

/** A variable by its name, which is how those that a marketplace declares are read. */
export function variableOf(config: Config, name = ""): string | string[] | undefined {
  return Reflect.get(config, name);
}

const NEEDS: [keyof Environment, keyof Environment][] = [
  ["DISCORD_GUILD_ID", "DISCORD_TOKEN"],
  ["DISCORD_PUBLIC_CHANNEL_ID", "DISCORD_TOKEN"],
  ["DISCORD_STAFF_CHANNEL_ID", "DISCORD_TOKEN"],
  ["SLACK_CHANNEL_ID", "SLACK_BOT_TOKEN"],
  ["SLACK_SIGNING_SECRET", "SLACK_BOT_TOKEN"],
  ["SLACK_APP_TOKEN", "SLACK_BOT_TOKEN"],
];

/** Half-finished chat settings only warn, because they must not stop webhooks from being stored. */
export function settingWarnings(env: Environment): string[] {
  const warnings = NEEDS.filter(([given, needed]) => env[given] && !env[needed]).map(
    ([given, needed]) => `${given} does nothing without ${needed}. Set that too.`,
  );
  if (env.DISCORD_STAFF_CHANNEL_ID && env.DISCORD_STAFF_CHANNEL_ID === env.DISCORD_PUBLIC_CHANNEL_ID) {
    warnings.push(
      "DISCORD_STAFF_CHANNEL_ID is also the public channel. Messages for staff name your buyers, so choose a private channel.",
    );
  }
  if (env.SLACK_BOT_TOKEN && !env.SLACK_CHANNEL_ID) {
    warnings.push("Slack has no staff channel. Set SLACK_CHANNEL_ID to the channel that should get every event.");
  }
  if (env.SLACK_BOT_TOKEN?.startsWith("xapp-") || env.SLACK_APP_TOKEN?.startsWith("xoxb-")) {
    warnings.push("The Slack tokens look swapped. SLACK_BOT_TOKEN starts with xoxb-, and SLACK_APP_TOKEN with xapp-.");
  }
  return warnings;
}
