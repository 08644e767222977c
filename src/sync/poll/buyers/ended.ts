import { MOST_DISPUTES, noteDispute, unlistedPurchases } from "../../../customers/listed-access.ts";
import type { Purchase } from "../../../customers/records.ts";
import type { BuyerScan } from "../../../shops/buyer-list.ts";
import { inShop } from "../../../shops/transaction.ts";
import { applyLosses } from "../../losses.ts";
import { type Loss, lossOfPurchase } from "../../suspicions.ts";
import type { Asking } from "../look.ts";
import { isSuspected } from "./page.ts";

/** Far more than the brake lets pass. The rest wait for the next scan. */
const MOST_ASKED = 200;
const MOST_SILENCES = 3;
/** A seller may well remove a buyer or two and have none left. */
const TOO_MANY_TO_VANISH = 3;

/** Asks outright about each purchase that a whole scan did not show as owned, and hands the losses to the gate. */
export async function confirmEnded(asking: Asking, scan: BuyerScan): Promise<{ reason: string } | undefined> {
  const { services, shop, client } = asking;
  const losses: Loss[] = [];
  let [asked, silences] = [0, 0];
  let problem: { reason: string } | undefined;
  for await (const purchase of unlisted(asking, scan)) {
    const { account, product, disputes } = purchase;
    if (asked >= MOST_ASKED || silences >= MOST_SILENCES || services.stopping.aborted) break;
    const loss = lossOfPurchase(purchase, services.clock());
    if (!loss || (disputes >= MOST_DISPUTES && !scan.thorough) || (await isSuspected(asking, account))) continue;
    const answer = await client.owns?.(account, product);
    asked++;
    if (answer?.status === "no") losses.push(loss);
    else if (answer?.status === "yes") await inShop(services, shop, (tx) => noteDispute(tx, account, product));
    else problem = answer;
    silences = answer?.status === "no" || answer?.status === "yes" ? 0 : silences + 1;
  }
  // The brake weighs them against the whole shop, since a small product's few refunds are not unusual.
  await applyLosses(services, shop, losses);
  return problem;
}

/** An empty list ends nobody's access. But it shows no sale either, so one that had buyers must not pass for healthy. */
export async function doubtEmptiness(asking: Asking, scan: BuyerScan): Promise<{ reason: string } | undefined> {
  let vanished = 0;
  for await (const { listed_in } of unlisted(asking, scan))
    if (listed_in !== null && ++vanished >= TOO_MANY_TO_VANISH)
      return { reason: "Its list of buyers is empty, although it had buyers before." };
  return undefined;
}

async function* unlisted({ services, shop, product }: Asking, scan: BuyerScan): AsyncGenerator<Purchase> {
  let after: string | undefined = "";
  while (after !== undefined) {
    const rows: Purchase[] = await unlistedPurchases(
      services.db,
      shop.id,
      { product: product.id, scan: scan.id },
      after,
    );
    yield* rows;
    after = rows.at(-1)?.account;
  }
}
