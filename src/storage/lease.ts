import type { Database } from "./database.ts";

/** Does the work under a lease. False if somebody holds it, in this process or another. */
export async function unlessBusy(database: Database, name: string, work: () => Promise<unknown>): Promise<boolean> {
  const lease = await database.tryLease(name);
  if (!lease) return false;
  try {
    await work();
    return true;
  } finally {
    await lease.release();
  }
}
