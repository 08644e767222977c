import { unwrap } from "../../base/text.ts";
import { accountsIn } from "../../marketplaces/accounts.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { accountMarketplaces } from "../../shops/wording.ts";
import { downloadOfLicense } from "../downloads.ts";
import { claimOf } from "../keys/claims.ts";
import { keyHashOf, MAX_KEY_LENGTH, spellingsOf } from "../keys/input.ts";
import { findByName } from "./names.ts";
import { type CustomerId, isKnown, type Profile, profilesOf } from "./profiles.ts";

export const MOST_NAMESAKES = 25;

/** Finds customers by Discord ID, mention or name, marketplace ID, profile address or name, or license key. Asks nobody outside. */
export async function searchCustomers(
  services: Services,
  shop: Shop,
  typed: string,
  { preferWhole = false } = {},
): Promise<Profile[]> {
  const text = typed.length > MAX_KEY_LENGTH ? "" : unwrap(typed);
  if (!text) return [];
  const exact = [...(await byId(services, shop, text)), ...(await byKey(services, shop, typed))];
  const named = await findByName(services.db, shop.id, text, MOST_NAMESAKES);
  const whole = named.filter((match) => match.whole);
  // An ID is not also taken for part of a name.
  const found = [...exact, ...(exact.length > 0 || (preferWhole && whole.length > 0) ? whole : named)];
  return profilesOf(services.db, shop, services.clock(), found);
}

async function byId({ db }: Services, shop: Shop, text: string): Promise<CustomerId[]> {
  const found: CustomerId[] = [];
  const ids = {
    member: /^<?@?!?(\d{1,20})>?$/.exec(text)?.slice(1) ?? [],
    user: accountsIn(text, accountMarketplaces(shop)),
  };
  for (const side of ["member", "user"] as const) {
    for (const id of ids[side]) if (await isKnown(db, shop.id, { side, id })) found.push({ side, id });
  }
  return found;
}

/** Both the member who entered a key and the buyer it was issued to. */
async function byKey({ db, vault }: Services, shop: Shop, typed: string): Promise<CustomerId[]> {
  const found: CustomerId[] = [];
  for (const hash of new Set(spellingsOf(typed).map((key) => keyHashOf(vault, shop.id, key)))) {
    const claim = await claimOf(db, shop.id, hash);
    if (claim?.member_id) found.push({ side: "member", id: claim.member_id });
    const download = await downloadOfLicense(db, shop.id, hash);
    if (download) found.push({ side: "user", id: download.account });
  }
  return found;
}
