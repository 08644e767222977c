import { onTestFinished } from "vitest";
import { LACKS } from "./lacks.ts";
import { createDatabase } from "./postgres.ts";

/** A PostgreSQL server on which tests may create databases. `.ci/run` starts one. */
const SERVER = process.env.TEST_DATABASE_URL;

/** In CI nothing is skipped: a test that lacks its server fails. */
export const noPostgres = !SERVER && !process.env.CI && LACKS.postgres;

/** For `describe.each`: `[name, skip]`. */
export const DATABASES = [
  ["sqlite", false],
  ["postgres", noPostgres],
] as const;

/** Settings for an empty database of this kind, which lasts until the test ends. */
export async function databaseEnv(kind: string): Promise<Record<string, string>> {
  if (kind === "sqlite") return {};
  if (!SERVER) throw new Error("Set TEST_DATABASE_URL to run this test.");
  const { env, drop } = await createDatabase(SERVER);
  onTestFinished(drop);
  return env;
}
