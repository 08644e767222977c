import { join } from "node:path";
import type { Outside } from "../../test/support/outside.ts";
import { administer, createDatabase } from "../../test/support/postgres.ts";
import { launch } from "../../test/support/process.ts";
import { afterSuite, own } from "./cleanup.ts";

/** Moves the seeded shop to a new database on that server, as an operator would. It lasts until the suite ends. */
export async function moveToPostgres(outside: Outside, server: string): Promise<void> {
  async function run(command: string): Promise<void> {
    const program = launch([command, join(outside.folder, "seed.backup")], {
      env: outside.env.base,
      cwd: outside.folder,
    });
    own(program.child);
    if ((await program.exited) !== 0) throw new Error(`shopbell ${command} failed:\n${program.output.stderr}`);
  }
  await run("backup");
  const { env, drop } = await createDatabase(server);
  Object.assign(outside.env.base, env);
  afterSuite(drop);
  await run("restore");
  // Otherwise autovacuum would be doing this during the measurements.
  await administer(env.DATABASE_URL, "vacuum analyze");
}
