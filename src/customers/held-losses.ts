import { readState } from "../shops/state.ts";
import type { Ledger } from "../storage/tables.ts";
import { counts, type Holding } from "./holdings.ts";
import { readSuspicions, type Suspicion } from "./suspected.ts";

/** For staff's eyes: marks each holding that still counts only because the brake holds its loss. */
export async function withHeldLosses<Person extends { holdings: Holding[] }>(
  db: Ledger,
  shopId: string,
  people: Person[],
): Promise<Person[]> {
  const held = new Set(await readState(db, shopId, "held-losses"));
  const holdings = people.flatMap((person) => person.holdings);
  const subjects = [...new Set(holdings.flatMap(({ account, keyHash }) => [account ?? [], keyHash ?? []].flat()))];
  if (held.size === 0 || subjects.length === 0) return people;
  const waiting = (await readSuspicions(db, shopId, subjects)).filter(
    ({ who, subject, expected, overtaken }) => !overtaken && !expected && (held.has(who) || held.has(subject)),
  );
  const marked = (holding: Holding): Holding =>
    counts(holding) ? { ...holding, heldLoss: waiting.find((loss) => wouldEnd(loss, holding))?.kind } : holding;
  return people.map((person) => ({ ...person, holdings: person.holdings.map(marked) }));
}

/** A key ends with the purchase that it is tied to, but outlives a link. */
function wouldEnd({ kind, subject, product }: Suspicion, holding: Holding): boolean {
  if (kind === "key") return subject === holding.keyHash;
  return subject === holding.account && (kind === "link" ? holding.source === "purchase" : product === holding.product);
}
