import type { Outcome } from "../base/outcome.ts";
import { MARKETPLACES } from "../marketplaces/index.ts";
import { type Marketplace, valuesOf } from "../marketplaces/marketplace.ts";
import { COLORS, type RichText } from "../messages/card.ts";
import { rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { productsIn } from "../shops/products.ts";
import { hasCredential, inBackground, type Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";
import { keyTrouble } from "../sync/api-keys.ts";
import { type Gathered, gatherProducts } from "./find-products.ts";
import { describeGathered, titlesOf } from "./guided/products.ts";
import { describeTwins } from "./joins.ts";

// Where a key alone shows all of a seller's products, they are added as soon as there is one.

const canList = (shop: Shop, { products, apiKey }: Marketplace): boolean =>
  Boolean(products.listedInFull) && hasCredential(shop, apiKey);

const tagOf = ({ vault }: Services, shop: Shop, { apiKey }: Marketplace): string =>
  vault.fingerprint("api-key", valuesOf(shop.secrets, apiKey).join());

async function gather(services: Services, shop: Shop, marketplace: Marketplace): Promise<Outcome<Gathered>> {
  const gathered = await gatherProducts(services, shop, marketplace, {});
  if (gathered.status === "ok" && gathered.listed)
    await writeState(services.db, shop.id, `listed:${marketplace.id}`, tagOf(services, shop, marketplace));
  return gathered;
}

/** Adds the products that the shop lacks, and says what it has now. Empty if they cannot be listed. */
export async function addOwnProducts(services: Services, { id }: Shop, marketplace: Marketplace): Promise<RichText> {
  const shop = services.shops.get(id);
  if (!shop || !canList(shop, marketplace)) return [];
  const gathered = await gather(services, shop, marketplace);
  if (gathered.status === "refused") return rich`⚠️ ${gathered.reason}`;
  const had = productsIn(shop, marketplace.id);
  return [
    ...(had.length > 0 ? rich`This shop has these from ${marketplace.name}: ${titlesOf(had)}.` : []),
    ...describeGathered(gathered.added, gathered.notes),
    ...describeTwins(services.shops.get(id) ?? shop, gathered.added),
  ];
}

/** For a key that came from the environment, or was saved during an outage. Each key's products are listed once. */
export async function listForNewKeys(services: Services, shop: Shop): Promise<void> {
  for (const marketplace of MARKETPLACES.filter((each) => canList(shop, each))) {
    const listedFor = await readState(services.db, shop.id, `listed:${marketplace.id}`);
    if (
      listedFor === tagOf(services, shop, marketplace) ||
      (await keyTrouble(services, shop, marketplace)) === "refused"
    )
      continue;
    const gathered = await gather(services, inBackground(shop), marketplace);
    if (gathered.status === "refused" || gathered.added.length === 0) continue;
    const { added, notes } = gathered;
    await inShop(services, shop, (tx) =>
      tellStaff(tx, {
        title: `Your ${marketplace.name} products`,
        color: COLORS.info,
        body: [
          ...describeGathered(added, notes),
          ...describeTwins(tx.shop, added),
          ...rich`\`/setup start\` gives their buyers a role, and \`/product remove\` leaves one out.`,
        ],
      }),
    );
  }
}
