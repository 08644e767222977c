import { accountByName, accountLink } from "../../marketplaces/accounts.ts";
import type { Choice } from "../../messages/interaction.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Profile } from "./profiles.ts";
import { searchCustomers } from "./search.ts";

/** Two people may go by one name, so the label has all that they are known by. `searchCustomers` finds the value. */
export function choiceOf({ id, memberId, memberName, accounts }: Profile): Choice {
  const labels = accounts.map(({ account, username }) =>
    username ? accountByName(account, username) : accountLink(account).text,
  );
  const discord = memberId ? `${memberName ?? `Member ${memberId}`} on Discord` : undefined;
  return {
    name: [discord, ...labels, !memberId && "not linked"].filter(Boolean).join(", "),
    value: id,
  };
}

export async function suggestCustomers(services: Services, shop: Shop, typed: string): Promise<Choice[]> {
  return (await searchCustomers(services, shop, typed)).map(choiceOf);
}
