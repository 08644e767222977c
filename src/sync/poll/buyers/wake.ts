import type { Services } from "../../../services.ts";
import type { Shop } from "../../../shops/shop.ts";
import { readState, writeState } from "../../../shops/state.ts";
import { unlessBusy } from "../../../storage/lease.ts";

/** Whoever reads a list holds this, and only they write its state. */
export const leaseOfList = (shop: Shop, product: string): string => `buyers:${shop.id}:${product}`;

/** A key works after all, so a list that rests because it was refused is read in the next round. A flawed one rests on. */
export async function wakeList({ db, database }: Services, shop: Shop, product: string): Promise<void> {
  const read = () => readState(db, shop.id, `buyers:${product}`);
  if (!(await read())?.rest) return;
  await unlessBusy(database, leaseOfList(shop, product), async () => {
    const list = await read();
    if (list && !list.problem) await writeState(db, shop.id, `buyers:${product}`, { ...list, rest: undefined });
  });
}
