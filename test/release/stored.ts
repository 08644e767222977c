import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import Sqlite from "better-sqlite3";
import { expect } from "vitest";
import { databaseEnv } from "../support/databases.ts";
import { administer } from "../support/postgres.ts";
import { shopbell } from "../support/process.ts";
import { startWorld } from "../support/world.ts";
import { KEYS, SECRETS, startScene, stockMarkets, USERS } from "./scene.ts";

type Env = Record<string, string | undefined>;

const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/release-1/${name}`, import.meta.url));
export const readFixture = (name: string) => JSON.parse(readFileSync(fixture(name), "utf8"));

/** Long enough for every retry to be due, and too short for anything to expire. */
const DOWNTIME = 2 * 60_000;

interface Opening {
  from?: "data" | "backup";
  database?: string;
  env?: Env;
  /** Counts each table's rows once they are migrated, before the bot's own work can hide a loss. */
  counted?: boolean;
}

/** Today's bot on a copy of what the release stored, shortly after the release was stopped. */
export async function openRelease({ from = "data", database = "sqlite", env: extra, counted }: Opening = {}) {
  const dumped = from === "data" && database === "postgres";
  const facts = readFixture(dumped ? "postgres.json" : "sqlite.json");
  const storage = await databaseEnv(database);
  const scene = await startScene(facts.roles);
  const { outside } = scene;
  const { polymart, patchkit, folder } = outside;
  stockMarkets(outside, facts.boughtAt);
  for (const name of ["refunded", "lapsed", "refunding", "held1", "held2", "held3"] as const)
    polymart.refund(USERS[name], "1");
  polymart.purchase(USERS.linked, "2", { time: facts.stoppedAt });
  patchkit.block(KEYS.blocked);

  const env: Env = { ...outside.env.base, ...scene.env, ...storage, ...extra };
  const cli = (...args: string[]) => shopbell(args, { env, cwd: folder });
  if (dumped) env.SECRET_KEY = SECRETS.postgres;
  let rows = new Map<string, number>();
  try {
    if (from === "backup") expect(await cli("restore", fixture("shopbell.backup"))).toMatchObject({ code: 0 });
    else if (dumped) await administer(storage.DATABASE_URL, readFileSync(fixture("postgres.sql"), "utf8"));
    else cpSync(fixture("data-dir"), outside.env.base.DATA_DIR, { recursive: true });
    // Any command that opens the data migrates it.
    if (counted && from === "data") expect(await cli("backup", "migrated.backup")).toMatchObject({ code: 0 });
    if (counted) rows = await countRows(env);
  } catch (error) {
    await outside.close();
    throw error;
  }

  const ahead = facts.stoppedAt + DOWNTIME - Date.now();
  const now = () => Date.now() + ahead;
  // The database is already in `env`, so the world must not make another.
  const world = await startWorld({ outside, using: [], env, database: "sqlite", now: now() });
  outside.slack.eventsUrl = `${world.url}/slack/events`;
  await expect.poll(() => scene.rolesOf(scene.people.queued), { message: "the queued role job" }).toHaveLength(2);
  await world.idle();
  return { ...scene, world, facts, cli, rows, now };
}

async function countRows({ DATABASE_URL: url, DATA_DIR = "" }: Env) {
  const sqlite = url ? undefined : new Sqlite(join(DATA_DIR, "ledger.sqlite"), { readonly: true });
  const query = async (sql: string) => (url ? (await administer(url, sql)).rows : (sqlite?.prepare(sql).all() ?? []));
  try {
    const tables = await query(
      url
        ? "select tablename as name from pg_tables where schemaname = 'public'"
        : "select name from sqlite_master where type = 'table'",
    );
    const counts = tables.map(({ name }) => `select '${name}' as name, count(*) as count from "${name}"`);
    return new Map<string, number>(
      (await query(counts.join(" union all "))).map((row) => [row.name, Number(row.count)]),
    );
  } finally {
    sqlite?.close();
  }
}
