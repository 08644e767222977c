import type { TextSpan } from "../messages/card.ts";
import { link } from "../messages/text/rich.ts";
import { MARKETPLACES, marketplaceOf, marketplacesWith, namesOf } from "./index.ts";
import { fullId, ownId } from "./products.ts";

/** The marketplaces whose buyers have accounts, as sentences name them. */
export const ACCOUNT_NAMES = namesOf(marketplacesWith("accounts"));

/** How an account is written in an address or a button. A bare ID is the first marketplace's, as in older ones. */
export function shortAccount(account: string): string {
  return accountNamed(ownId(account)) === account ? ownId(account) : account;
}

export function accountNamed(short: string): string {
  return short.startsWith(`${marketplaceOf(short).id}:`) ? short : fullId(MARKETPLACES[0].id, short);
}

/** Reads an account as staff type it: a user's number, their profile's address, or a full ID. */
export function accountIn(typed: string): string | undefined {
  for (const { id, accounts } of marketplacesWith("accounts")) {
    const userId = accounts.idIn(typed.trim().replace(new RegExp(`^${id}:`, "i"), ""));
    if (userId) return fullId(id, userId);
  }
  return undefined;
}

export function accountLink(account: string, username?: string | null): TextSpan {
  const { name, accounts } = marketplaceOf(account);
  const user = `${name} user ${ownId(account)}`;
  return link(username ? `${username} (${user})` : user, accounts?.urlOf(ownId(account)));
}
