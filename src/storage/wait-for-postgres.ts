import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import type { Logger } from "pino";
import { SECOND } from "../base/clock.ts";
import { hasCode, messageOf } from "../base/problem.ts";
import type { Ledger } from "./tables.ts";

const PATIENCE_S = 30;
/** What a server that is not up yet looks like. The last is PostgreSQL's "starting up". */
const NOT_UP = ["ECONNREFUSED", "ECONNRESET", "ENOENT", "ENOTFOUND", "EAI_AGAIN", "57P03"];

/** After a reboot the bot may be up before its database. Any other error, such as a wrong password, is final. */
export async function waitForPostgres(db: Ledger, log: Logger): Promise<void> {
  let until = performance.now() + PATIENCE_S * SECOND;
  const giveUp = (): void => {
    until = 0;
  };
  process.on("SIGINT", giveUp).on("SIGTERM", giveUp);
  try {
    for (let tries = 0; ; tries++) {
      try {
        return void (await sql`select 1`.execute(db));
      } catch (error) {
        if (performance.now() > until || !NOT_UP.some((code) => hasCode(error, code))) throw error;
        if (tries === 0) log.warn(`Waiting up to ${PATIENCE_S} seconds for PostgreSQL (${messageOf(error)}).`);
        await sleep(SECOND / 2);
      }
    }
  } finally {
    process.off("SIGINT", giveUp).off("SIGTERM", giveUp);
  }
}
