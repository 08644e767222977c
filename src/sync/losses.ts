import { HOUR } from "../base/clock.ts";
import type { Suspicion } from "../customers/suspected.ts";
import { MOST_ANNOUNCED } from "../intake/polled-buyers.ts";
import { endBulk } from "../roles/bulk.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inBulk, inShop } from "../shops/transaction.ts";
import { brake, type Survey } from "./brake.ts";
import { carryOut, type Loss, openSuspicions, suspect } from "./suspicions.ts";

/** A refusal that may be an unknown error counts once it is repeated after this long. */
const REPEATED_AFTER = 3 * HOUR;

/** More losses at once are bulk work, since they would hold up a purchase or a refund. */
const MOST_TOLD_SINGLY = 5;

export interface Verdicts {
  applied: Loss[];
  /** Everyone whose losses wait for staff: members, and accounts that nobody has linked. */
  held: string[];
}

/**
 * The one gate for every loss that was learned by asking. Hand over all that one round of asking found together,
 * with the number of people that it was about. What is held back is asked about again by the next re-check.
 */
export async function applyLosses(
  services: Services,
  shop: Shop,
  losses: Loss[],
  survey: Survey = {},
): Promise<Verdicts> {
  if (losses.length === 0) return { applied: [], held: [] };
  await suspect(services, shop, losses);
  const nameOf = ({ subject, product }: Loss): string => `${subject} ${product}`;
  const given = new Set(losses.map(nameOf));
  return decide(services, shop, (suspicion) => given.has(nameOf(suspicion)), survey);
}

/** The same gate, for what a re-check has noted since it began, perhaps before a restart. */
export function applyFindings(services: Services, shop: Shop, since: number, survey: Survey): Promise<Verdicts> {
  return decide(services, shop, ({ last_at }) => last_at >= since, { ...survey, ofEveryone: true });
}

async function decide(
  services: Services,
  shop: Shop,
  isFresh: (suspicion: Suspicion) => boolean,
  survey: Survey,
): Promise<Verdicts> {
  const { passed, held } = await inShop(services, shop, async (tx) => {
    const open = await openSuspicions(tx.db, shop);
    const believed = open.filter((suspicion) => isFresh(suspicion) && isBelieved(suspicion, survey));
    // However many licenses run out on one day, that is nothing unusual.
    const whoOf = (suspicions: Suspicion[]): Set<string> =>
      new Set(suspicions.flatMap(({ who, expected }) => (expected ? [] : who)));
    const held = await brake(services, tx, { losing: whoOf(believed), suspected: whoOf(open) }, survey);
    const stopped = new Set(held);
    return { held, passed: believed.filter(({ who, expected }) => expected || !stopped.has(who)) };
  });
  const applied: Loss[] = [];
  const many = passed.length > MOST_TOLD_SINGLY;
  const announced = new Set(passed.filter(({ kind }) => kind === "purchase").slice(0, MOST_ANNOUNCED));
  for (const suspicion of passed) {
    const quietly = !announced.has(suspicion);
    if (await inShop(services, shop, (tx) => carryOut(inBulk(tx, many), suspicion, quietly))) applied.push(suspicion);
  }
  // A re-check ends its own bulk work, so that all of it is one summary.
  if (many && !survey.ofEveryone) await endBulk(services, shop);
  return { applied, held };
}

function isBelieved({ needs, product, first_at, last_at }: Suspicion, { proven }: Survey): boolean {
  if (needs === "proof") return proven?.has(product) ?? false;
  return needs === "nothing" || last_at - first_at >= REPEATED_AFTER;
}
