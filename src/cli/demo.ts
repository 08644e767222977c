import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startBot } from "../app/bot.ts";
import { loadConfig, parseConfig } from "../app/read-config.ts";
import type { Config } from "../base/config.ts";
import type { Command } from "../chat/command.ts";
import { WEBHOOK_KINDS } from "../marketplaces/samples.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";
import { operatorInvitation } from "./dashboard.ts";
import { addMembers, sendHistory } from "./demo-history.ts";
import { createLog, type Io } from "./io.ts";
import { stopSignal } from "./serve.ts";
import { sendSample } from "./simulate.ts";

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
      POLYMART_API_URL: nowhere,
      PATCHKIT_KEYS_URL: nowhere,
      PATCHKIT_API_URL: nowhere,
      BUILTBYBIT_API_URL: nowhere,
      POLL_SECONDS: "0",
    });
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
  // The month of history, and the request that is refused on purpose, would bury the rest.
  let quiet = true;
  const log = createLog(config);
  const { services, url, stop } = await startBot({ config, log }, commands, (line) => quiet || io.print(line));
  try {
    io.print(`Shopbell is listening on ${url} with sample data. Press Ctrl+C to stop and discard it.\n`);
    if (log.isLevelEnabled("warn")) log.level = "error";
    const mark = await sendHistory(services, secret);
    await announced(services);
    await addMembers(services);
    await announced(services);
    [quiet, log.level] = [false, config.LOG_LEVEL];

    for (const kind of WEBHOOK_KINDS) await sendSample(url, kind, secret, { now: Date.now(), test: false });
    await announced(services);
    io.print(`\nTo try the dashboard's Trace page, paste this sample mark: ${mark}`);
    io.print(`\n${await operatorInvitation(services, HOME)}\n`);
    await end;
  } finally {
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
