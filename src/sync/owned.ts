import type { Answer, Owned } from "../marketplaces/client.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import type { Services } from "../services.ts";
import { productsIn } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";

const SILENCES_IN_AN_OUTAGE = 2;

/** What an account owns. A marketplace that cannot list that is asked about each of the shop's products in turn. */
export async function askOwned({ ask }: Services, shop: Shop, account: string): Promise<Answer<Owned>> {
  const client = ask(shop, account);
  if (client.purchasesOf) return client.purchasesOf(account);
  const [owned, until] = [new Map<string, number | undefined>(), new Map<string, number | undefined>()];
  let failure: Answer<Owned> | undefined;
  let [answers, silences] = [0, 0];
  for (const { id } of productsIn(shop, marketplaceOf(account).id)) {
    const answer = await client.owns?.(account, id, { glance: true });
    if (answer?.status === "yes") {
      owned.set(id, answer.since);
      until.set(id, answer.until);
    }
    if (answer?.status === "yes" || answer?.status === "no") [answers, silences] = [answers + 1, 0];
    else if (answer?.status === "unauthorized") failure ??= answer;
    else {
      failure = answer;
      if (++silences >= SILENCES_IN_AN_OUTAGE) break;
    }
  }
  // A product that the credential may not read would be refused again, so that alone is not worth another try.
  return failure && answers === 0 ? failure : { status: "yes", owned, until, partial: failure?.status === "unclear" };
}
