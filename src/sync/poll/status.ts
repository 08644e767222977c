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

/** If the product is added again, the first look at it is silent again. */
export async function forgetPolls(db: Ledger, shopId: string, product: string): Promise<void> {
  for (const name of ["poll", "releases", "webhook"] as const) await clearState(db, shopId, `${name}:${product}`);
}
