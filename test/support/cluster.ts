import { execFile } from "node:child_process";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";
import { LACKS } from "./lacks.ts";

/** The folder with `initdb` and `pg_ctl`. */
const BIN = process.env.TEST_POSTGRES_BIN;

export const noPostgresPrograms = !BIN && !process.env.CI && LACKS.postgresPrograms;

/** PostgreSQL refuses to run as root. */
async function run(program: string, args: string[]) {
  const [file, rest] = process.getuid?.() === 0 ? ["runuser", ["-u", "postgres", "--", program]] : [program, []];
  return (await promisify(execFile)(file, [...rest, ...args], { cwd: tmpdir() })).stdout.trim();
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** A PostgreSQL server of the test's own, which it may stop. It is not started yet. */
export async function createCluster() {
  if (!BIN) throw new Error("Set TEST_POSTGRES_BIN to run this test.");
  const folder = await run("mktemp", ["-d", join(tmpdir(), "shopbell-cluster.XXXXXX")]);
  const control = (...args: string[]) => run(join(BIN, "pg_ctl"), ["-D", folder, "-w", ...args]);
  onTestFinished(async () => {
    await control("stop", "-m", "immediate").catch(() => {});
    await rm(folder, { recursive: true, force: true });
  });
  await run(join(BIN, "initdb"), ["-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]);
  const port = await freePort();
  return {
    env: { DATABASE_URL: `postgres://postgres@127.0.0.1:${port}/postgres`, SECRET_KEY: "a-secret-key-for-the-tests" },
    start: () => control("start", "-l", join(folder, "log"), "-o", `-h 127.0.0.1 -p ${port} -k ${folder}`),
    /** `immediate` is a crash, from which the next start has to recover. */
    stop: (mode: "fast" | "immediate") => control("stop", "-m", mode),
  };
}
