import { randomBytes } from "node:crypto";
import pg from "pg";
import { onTestFinished } from "vitest";

/** A PostgreSQL server on which tests may create databases. `.ci/run` starts one. */
const SERVER = process.env.TEST_DATABASE_URL;

export const hasPostgres = Boolean(SERVER);

/** For `describe.each`: `[name, skip]`. */
export const DATABASES = [
  ["sqlite", false],
  ["postgres", !hasPostgres],
] as const;

async function administer(statement: string) {
  const client = new pg.Client(SERVER);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** Settings for an empty database of this kind, which lasts until the test ends. */
export async function databaseEnv(kind: string): Promise<Record<string, string>> {
  if (kind === "sqlite") return {};
  if (!SERVER) throw new Error("Set TEST_DATABASE_URL to run this test.");
  const name = `shopbell_${randomBytes(6).toString("hex")}`;
  await administer(`create database ${name}`);
  onTestFinished(() => administer(`drop database ${name} with (force)`));
  const url = new URL(SERVER);
  url.pathname = name;
  return { DATABASE_URL: url.href, SECRET_KEY: "a-secret-key-for-the-tests" };
}
