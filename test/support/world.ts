import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { commands } from "../../commands/index.ts";
import { type Bot, startBot } from "../../src/app/bot.ts";
import { parseConfig } from "../../src/app/read-config.ts";
import { DAY } from "../../src/base/clock.ts";
import { databaseEnv } from "./databases.ts";
import type { Member } from "./discord/index.ts";
import { type Outside, startOutside } from "./outside.ts";
import { webhooksTo } from "./webhooks.ts";

type Env = Record<string, string | undefined>;

export interface WorldOptions {
  /** Which groups of settings the bot gets. */
  using?: Exclude<keyof Outside["env"], "base">[];
  env?: Env | ((outside: Outside) => Env);
  database?: string;
  /** Stand-ins that the test has prepared. The world closes them. */
  outside?: Outside;
  /** Where the bot's clock starts. */
  now?: number;
  /** Begins the periodic work at once. Otherwise it never begins, however slow the test: run one of `CHORES` instead. */
  chores?: boolean;
}

export type World = Awaited<ReturnType<typeof startWorld>>;

/** The whole bot in this process, among the stand-ins, until the test ends. */
export async function startWorld({
  using = ["webhooks", "discord", "apiKey"],
  env: extra,
  database,
  outside: prepared,
  now,
  chores = false,
}: WorldOptions = {}) {
  const databaseSettings = await databaseEnv(database ?? process.env.TEST_DATABASE ?? "sqlite");
  const outside = prepared ?? (await startOutside());
  const env: Env = Object.assign(
    { ...outside.env.base, ...databaseSettings },
    ...using.map((group) => outside.env[group]),
    typeof extra === "function" ? extra(outside) : extra,
  );
  const lines: string[] = [];
  const logs: string[] = [];
  const log = pino({ level: "trace" }, { write: (line) => void logs.push(line) });
  let ahead = now === undefined ? 0 : now - Date.now();
  let bot: Bot;

  async function start() {
    const setting = {
      config: parseConfig(env),
      log,
      clock: () => Date.now() + ahead,
      paceMs: 0,
      settlingInMs: chores ? 0 : DAY,
    };
    bot = await startBot(setting, commands, (messages) => void lines.push(...messages));
    if (env.DISCORD_TOKEN === outside.discord.token && !outside.discord.fault) await outside.discord.connected();
  }
  onTestFinished(async () => {
    await bot?.stop();
    await outside.close();
  });
  await start();

  const seller = outside.server.addMember({ staff: true });
  const world = {
    ...outside,
    env,
    /** What the terminal showed. */
    lines,
    logs,
    seller,
    /** Unlike the seller, sees private channels. */
    owner: outside.server.addMember({ id: outside.server.ownerId }),
    send: webhooksTo(() => bot.url),
    get url() {
      return bot.url;
    },
    get services() {
      return bot.services;
    },
    get home() {
      const shop = bot.services.shops.get("home");
      if (!shop) throw new Error("The home shop is damaged.");
      return shop;
    },
    /** Moves the bot's clock forward. */
    pass(ms: number) {
      ahead += ms;
    },
    stop: () => bot.stop(),
    async restart(changes: Env = {}) {
      await bot.stop();
      await expect.poll(() => outside.discord.gatewaySockets()).toBe(0);
      Object.assign(env, changes);
      await start();
    },
    /** Waits until no event, role change or message is left to do. */
    async idle() {
      const { db } = bot.services;
      const waiting = db
        .selectFrom("inbox")
        .select("shop_id")
        .unionAll(db.selectFrom("role_jobs").select("shop_id").where("due_at", "<=", 1))
        .unionAll(db.selectFrom("deliveries").select("shop_id").where("state", "=", "pending"));
      await expect.poll(() => waiting.execute(), { interval: 5 }).toEqual([]);
    },
    /** Adds a Polymart product and a role that it earns. */
    async sell(id = "1", title = `Plugin ${id}`) {
      outside.polymart.addProduct({ id, title });
      const role = outside.server.addRole({ name: `${title} owner` });
      await seller.command("product add", { store: "polymart", id });
      await seller.command("role add", { product: id, role: role.id });
      return role;
    },
    /** Goes through /link as the owner of a Polymart account. */
    async link(member: Member, userId: string) {
      const url = (await member.command("link")).buttons.find((button) => button.url)?.url ?? "";
      return member.command("link", { token: outside.polymart.approve(url, userId) });
    },
    /** A member who bought these products and has linked. */
    async buyer(userId: string, ...products: string[]) {
      outside.polymart.addUser(userId, `buyer${userId}`);
      for (const product of products) outside.polymart.purchase(userId, product, { time: Date.now() - 3_600_000 });
      const member = outside.server.addMember();
      await world.link(member, userId);
      return member;
    },
  };
  return world;
}

export const textsOf = (channel: { messages: { text: string }[] }) => channel.messages.map((message) => message.text);
