import { type CustomerId, isKnown, nameOf, type Profile, profileOf } from "../../../customers/directory/profiles.ts";
import { accountLink, accountNamed, shortAccount } from "../../../marketplaces/accounts.ts";
import { isShowableTime } from "../../../messages/text/plain.ts";
import { type Html, html } from "../html.ts";
import type { Visit } from "../visit.ts";

// How a customer is named and addressed, on any page.

const DAYS = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeZone: "UTC" });
const HUES = 6;

export function customerName(profile: Profile): string {
  const [first] = profile.accounts;
  return nameOf(profile) ?? (first ? accountLink(first.account).text : `Member ${profile.memberId}`);
}

export function customerPath({ side, id }: CustomerId): string {
  return `/customers/${side}/${encodeURIComponent(side === "user" ? shortAccount(id) : id)}`;
}

export const customerUrl = (visit: Visit, customer: CustomerId): string => visit.to(customerPath(customer));

/** The customer that the address names, if the shop knows them. */
export async function customerAt({ services, shop, params }: Visit): Promise<Profile | undefined> {
  const { side, id: short } = params;
  if (!short || (side !== "member" && side !== "user")) return undefined;
  const customer: CustomerId = { side, id: side === "user" ? accountNamed(short) : short };
  return (await isKnown(services.db, shop.id, customer)) ? profileOf(services, shop, customer) : undefined;
}

/** An initial, drawn by the stylesheet so that it is neither read aloud nor copied. */
export function avatar(profile: Profile): Html {
  const initial = /[\p{L}\p{N}]/u.exec(nameOf(profile) ?? "")?.[0].toUpperCase() ?? "#";
  const hue = [...profile.id].reduce((sum, character) => sum + character.charCodeAt(0), 0) % HUES;
  return html`<span class="avatar hue-${hue}" data-initial="${initial}" aria-hidden="true"></span>`;
}

/** In UTC, until the browser's script puts it in the reader's own time. */
export function day(time: number | undefined): Html {
  return time && isShowableTime(time)
    ? html`<time class="day" datetime="${new Date(time).toISOString()}">${DAYS.format(time)}</time>`
    : html`<span class="hint">Unknown</span>`;
}
