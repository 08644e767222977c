import { clearState, type LastPoll, readState } from "../../shops/state.ts";
import type { Ledger } from "../../storage/tables.ts";

/** When a product was last asked about, and when a webhook last told of it. */
export async function lastHeardOf(
  db: Ledger,
  shopId: string,
  product: string,
): Promise<{ poll?: LastPoll; webhookAt?: number }> {
  return {
    poll: await readState(db, shopId, `poll:${product}`),
    webhookAt: await readState(db, shopId, `webhook:${product}`),
  };
}

/** How far the import of a product's buyers has come. */
export interface ImportProgress {
  read: number;
  /** Not every marketplace says. */
  total?: number;
}

/** Undefined unless an import is under way. */
export async function importOf(db: Ledger, shopId: string, product: string): Promise<ImportProgress | undefined> {
  const list = await readState(db, shopId, `buyers:${product}`);
  return list?.scan && !list.imported ? { read: list.scan.rows, total: list.total } : undefined;
}

/** Such as "300 of 1,500 buyers". */
export function describeImport({ read, total }: ImportProgress): string {
  const [some, all] = [read, Math.max(read, total ?? 0)].map((amount) => amount.toLocaleString("en"));
  return total === undefined ? `${some} buyers so far` : `${some} of ${all} buyers`;
}

/** If the product is added again, the first look at it is silent again. */
export async function forgetPolls(db: Ledger, shopId: string, product: string): Promise<void> {
  for (const name of ["poll", "releases", "buyers", "webhook"] as const)
    await clearState(db, shopId, `${name}:${product}`);
}
