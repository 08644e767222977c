import type { Place } from "./plan.ts";

/** The API key covers only these, so what happens to the other products arrives by webhook alone. */
export const LISTED_PRODUCTS = ["11", "12"];

const WAYS = ["polling", "webhook", "webhook-first", "polling-first"] as const;
const OUTAGES = ["500", "429", "hang", "html", "refused-key", "drop"] as const;
/** Above the number of every webhook in the flood. */
const FIRST_NUMBER = 200_000;
const FIRST_USER = 5_000_000;
/** Enough that the losses stay under the fifth of all members at which the brake holds. */
const BYSTANDERS_IN_A_WAVE = 8;

export type Outage = (typeof OUTAGES)[number];

/** One thing that happens on the marketplace, and must be announced once. */
export interface Deed {
  number: number;
  kind: "purchase" | "refund" | "update";
  way: (typeof WAYS)[number];
  product: string;
  user: number;
  places: Place[];
}

/** What happens during one outage of the marketplace. */
export interface Wave {
  outage: Outage;
  deeds: Deed[];
  /** Buyers to whom nothing happens. */
  bystanders: Pick<Deed, "user" | "product">[];
}

export function makeWaves(count: number): Wave[] {
  let number = FIRST_NUMBER;
  function next(product = LISTED_PRODUCTS[number % LISTED_PRODUCTS.length] ?? "") {
    number++;
    return { number, product, user: FIRST_USER + number };
  }
  const staff: Place[] = ["staff", "slack"];
  return Array.from({ length: count }, (_, wave) => ({
    outage: OUTAGES[wave % OUTAGES.length] ?? "500",
    deeds: [
      // A sale that a readable list never shows would rightly be ended.
      ...WAYS.filter((way) => way !== "webhook").map(
        (way): Deed => ({ ...next(), kind: "purchase", way, places: staff }),
      ),
      ...WAYS.map((way): Deed => ({ ...next(), kind: "refund", way, places: staff })),
      // One for each product, since a release that overtook another would send it to staff only.
      ...LISTED_PRODUCTS.map((product, index): Deed => {
        const way = WAYS[(2 * wave + index) % WAYS.length] ?? "polling";
        return { ...next(product), kind: "update", way, places: [...staff, "public"] };
      }),
    ],
    bystanders: Array.from({ length: BYSTANDERS_IN_A_WAVE }, () => next()),
  }));
}

/** Who owns a listed product before the first wave, or after the last. */
export function ownersAt(moment: "start" | "end", waves: Wave[]): Wave["bystanders"] {
  const owning = moment === "start" ? "refund" : "purchase";
  return waves.flatMap(({ deeds, bystanders }) => [...deeds.filter(({ kind }) => kind === owning), ...bystanders]);
}

/** A polled sale has no title of its own, so its announcement is known by its buyer. */
export function deedIn(text: string): number | undefined {
  const found = /(?:New purchase|Refund|Access ended): Listed .*?(?<!\d)(5\d{6})(?!\d)/s.exec(text);
  return found ? Number(found[1]) - FIRST_USER : undefined;
}
