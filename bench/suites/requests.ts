import { pino } from "pino";
import { CHORES } from "../../src/app/chores.ts";
import { openServices } from "../../src/app/open.ts";
import { parseConfig } from "../../src/app/read-config.ts";
import { DAY, MINUTE } from "../../src/base/clock.ts";
import { saveProduct } from "../../src/shops/products.ts";
import { HOME } from "../../src/shops/shop.ts";
import { insertNew } from "../../src/storage/rows.ts";
import { standIns } from "../support/cleanup.ts";
import { amount, type Figure } from "../support/figures.ts";
import { listingOf } from "../support/purchases.ts";
import { buyerNumber } from "../support/seed.ts";

const PRODUCTS = ["1", "2", "3", "4", "5", "6"];
const USUAL = { buyers: 1500, members: 150 };

export async function requests(): Promise<Figure[]> {
  const usual = await requestsInADay(USUAL);
  const moreMembers = await requestsInADay({ ...USUAL, members: USUAL.buyers });
  const moreBuyers = await requestsInADay({ ...USUAL, buyers: 2 * USUAL.buyers });
  return [
    { name: "Marketplace requests a day: 6 products, 1,500 buyers, 150 of them linked", value: usual, unit: "" },
    { name: "More with all 1,500 linked", value: moreMembers - usual, unit: "", atMost: 0 },
    {
      name: "More with 3,000 buyers",
      value: moreBuyers - usual,
      unit: "",
      note: `for ${amount(USUAL.buyers / 25)} more pages`,
    },
  ];
}

/** Runs every chore at its own interval on a clock that skips the waiting, and counts a day once the import is over. */
async function requestsInADay({ buyers, members }: typeof USUAL): Promise<number> {
  const { polymart, env } = await standIns();
  let now = Date.now();
  const config = parseConfig({ ...env.base, ...env.apiKey, POLL_SECONDS: undefined });
  const errors: string[] = [];
  const log = pino({ level: "warn" }, { write: (line) => void errors.push(line) });
  const { services, close } = await openServices({ config, log, clock: () => now, paceMs: 0 });
  try {
    for (const id of PRODUCTS) polymart.addProduct({ id, title: `Plugin ${id}` });
    await services.shops.edit(HOME, (settings) => {
      for (const id of PRODUCTS) saveProduct(settings, { ...listingOf(id), id: `polymart:${id}` });
    });
    for (let n = 0; n < buyers; n++) {
      const { userId, memberId } = buyerNumber(n);
      const [id, name] = [`polymart:${userId}`, `buyer${userId}`];
      polymart.addUser(userId, name);
      polymart.purchase(userId, PRODUCTS[n % PRODUCTS.length] ?? "", { time: now - 30 * DAY });
      // Each name is looked up once, which belongs to the import.
      await insertNew(services.db, "names", { shop_id: HOME, kind: "user", id, name, folded: name });
      const link = { member_id: memberId, marketplace: "polymart", account: id, linked_at: now, checked_at: now };
      if (n < members) await insertNew(services.db, "links", { shop_id: HOME, ...link });
    }

    async function live(ms: number): Promise<void> {
      for (let passed = 0; passed < ms; passed += MINUTE, now += MINUTE)
        for (const { every, run } of Object.values(CHORES))
          if (passed % (typeof every === "number" ? every : every(config)) === 0) await run(services);
    }
    await CHORES.import.run(services);
    await live(30 * MINUTE);
    const before = polymart.requests.length;
    await live(DAY);
    if (errors.length > 0) throw new Error(`The day was not idle:\n${errors[0]}`);
    return polymart.requests.length - before;
  } finally {
    await close();
  }
}
