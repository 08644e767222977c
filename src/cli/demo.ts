import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import { startBot } from "../app/bot.ts";
import { loadConfig, parseConfig } from "../app/read-config.ts";
import { DAY } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import type { Command } from "../chat/command.ts";
import { completeDirectory } from "../customers/directory/listing.ts";
import { WEBHOOK_KINDS } from "../marketplaces/samples.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";
import { clearState } from "../shops/state.ts";
import { operatorInvitation } from "./dashboard.ts";
import { pretendDiscord, ROLES, SERVER_ID } from "./demo-discord.ts";
import { actAsStaff, replay, sendRequests, showGames, stockShop } from "./demo-history.ts";
import { pretendMarketplaces } from "./demo-marketplace.ts";
import { buyerNumber, yearUntil } from "./demo-year.ts";
import { createLog, type Io } from "./io.ts";
import { stopSignal } from "./serve.ts";
import { sendSample } from "./simulate.ts";

/** Older happenings are not announced, which would only make the demo slow to start. */
const ANNOUNCED_FOR = 14 * DAY;
/** How many members hold a role without proof. */
const UNPROVEN = 6;

/** Takes only the address from the real settings, so it cannot touch real data or call a service. */
export async function demo(commands: Command[], io: Io): Promise<number> {
  const { PORT, HOST, LOG_LEVEL } = loadConfig();
  const signalled = stopSignal();
  // Checking a pasted license needs no credentials, so the marketplaces' addresses must lead nowhere.
  const deadEnd = createServer((_request, response) => response.writeHead(503, { connection: "close" }).end());
  await once(deadEnd.listen(0, "127.0.0.1"), "listening");
  const nowhere = `http://127.0.0.1:${(deadEnd.address() as AddressInfo).port}`;
  const DATA_DIR = await mkdtemp(join(tmpdir(), "shopbell-demo-"));
  const secret = randomBytes(16).toString("hex");
  try {
    const config = parseConfig({
      PORT: String(PORT),
      HOST,
      LOG_LEVEL,
      DATA_DIR,
      POLYMART_WEBHOOK_SECRETS: secret,
      POLYMART_PLACEHOLDER_SECRETS: secret,
      PATCHKIT_WEBHOOK_TOKEN: secret,
      POLYMART_API_KEY: secret,
      POLYMART_API_URL: nowhere,
      PATCHKIT_KEYS_URL: nowhere,
      PATCHKIT_API_URL: nowhere,
      BUILTBYBIT_API_URL: nowhere,
      POLL_SECONDS: "0",
    });
    config.DISCORD_GUILD_ID = SERVER_ID;
    await perform(config, commands, io, secret, signalled);
  } finally {
    deadEnd.close();
    await rm(DATA_DIR, { recursive: true, force: true });
  }
  return 0;
}

async function perform(
  config: Config,
  commands: Command[],
  io: Io,
  secret: string,
  end: Promise<unknown>,
): Promise<void> {
  // The year of history, and the request that is refused on purpose, would bury the rest.
  let quiet = true;
  let pretended: number | undefined;
  const log = createLog(config);
  const setting = { config, log, clock: () => pretended ?? Date.now() };
  const { services, url, stop } = await startBot(
    setting,
    commands,
    (messages) => quiet || io.print(`${messages.join("\n\n")}\n`),
  );
  const year = yearUntil(Date.now());
  const joined = year.flatMap((happening) => (happening.kind === "link" ? happening.buyer : []));
  const [winner, newcomer, leaker] = [buyerNumber(435), buyerNumber(436), joined.at(-9) ?? buyerNumber(0)];
  // Buyers who never linked are in the server too, so that staff can try linking them.
  const members = new Map(
    [winner, newcomer, ...year.flatMap(({ buyer }) => buyer ?? [])].map(({ member }) => [member.id, member]),
  );
  // As if from the bot that the shop had before.
  const linked = new Set([winner, newcomer, ...joined].map(({ member }) => member.id));
  for (const member of [...members.values()].filter(({ id }) => !linked.has(id)).slice(0, UNPROVEN))
    member.roleIds = [ROLES.Customer];
  const leaveDiscord = pretendDiscord(services, [...members.values()]);
  pretendMarketplaces(services);
  let ended = false;
  void end.then(() => (ended = true));
  try {
    io.print(`Shopbell is listening on ${url} with sample data. Press Ctrl+C to stop and discard it.`);
    io.print("Its Discord server and marketplaces are pretend, and a year of sales takes a few seconds to make up.\n");
    if (log.isLevelEnabled("warn")) log.level = "error";
    // The data is thrown away, so no commit need wait for the disk.
    await sql`pragma synchronous = off`.execute(services.db);
    pretended = year[0]?.at;
    const shop = await stockShop(services);
    const announcedFrom = Date.now() - ANNOUNCED_FOR;
    // Listing everybody once, afterwards, is quicker than following each happening.
    const { relist } = services;
    services.relist = async () => {};
    for (const happening of year) {
      pretended = happening.at;
      await replay(services, shop, happening, happening.at >= announcedFrom);
      await nextTurn();
      if (ended) return;
    }
    [pretended, services.relist] = [undefined, relist];
    await clearState(services.db, HOME, "directory");
    await actAsStaff(services, shop, winner, leaker);
    await replay(services, shop, { kind: "link", at: Date.now(), buyer: newcomer }, true);
    const mark = await sendRequests(services, secret);
    await announced(services);
    [quiet, log.level] = [false, config.LOG_LEVEL];

    // This buyer has linked, so their purchase gives roles and their refund takes them.
    const { userId } = newcomer;
    for (const kind of WEBHOOK_KINDS) {
      await sendSample(url, kind, secret, { now: Date.now(), test: false, userId });
      await announced(services);
    }
    await showGames(services);
    await completeDirectory(services, services.shops.get(HOME) ?? shop);
    io.print(`To try the dashboard's Trace page, paste this sample mark: ${mark}`);
    io.print(`\n${await operatorInvitation(services, HOME)}\n`);
    await end;
  } finally {
    await leaveDiscord();
    await stop();
  }
}

async function announced({ db }: Services): Promise<void> {
  const waiting = db
    .selectFrom("inbox")
    .select("id")
    .unionAll(db.selectFrom("deliveries").select("id").where("state", "=", "pending"));
  while (await waiting.executeTakeFirst()) await sleep(10);
}
