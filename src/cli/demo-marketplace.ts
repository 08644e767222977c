import { stands } from "../customers/purchases.ts";
import { purchasesOf } from "../customers/records.ts";
import type { Client } from "../marketplaces/client.ts";
import type { Services } from "../services.ts";
import { HOME } from "../shops/shop.ts";

/** Answers the doctor and a re-check from the demo's own records. Every other question goes to the dead end. */
export function pretendMarketplaces(services: Services): void {
  const { ask, db, clock } = services;
  const yes = { status: "yes" } as const;
  async function ownedBy(account: string): Promise<Map<string, number | undefined>> {
    const purchases = (await purchasesOf(db, HOME, account)).filter(stands);
    return new Map(purchases.map(({ product, purchased_at: at }) => [product, at ?? undefined]));
  }
  const answers: Partial<Client> = {
    testApiKey: async () => yes,
    covers: async () => yes,
    pictureOf: async () => yes,
    time: async () => ({ ...yes, now: clock() }),
    purchasesOf: async (account) => ({ ...yes, owned: await ownedBy(account) }),
    owns: async (account, product) => ((await ownedBy(account)).has(product) ? yes : { status: "no" }),
  };
  services.ask = (asker, about) => ({ ...ask(asker, about), ...answers });
}
