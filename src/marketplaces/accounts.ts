import type { Span, TextSpan } from "../messages/card.ts";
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

/** Without a `username` it carries its account, so that the name can be put in when it is shown. */
export function accountLink(account: string, username?: string | null): TextSpan & { account?: string } {
  const { name, accounts } = marketplaceOf(account);
  const user = `${name} user ${ownId(account)}`;
  const url = accounts?.urlOf(ownId(account));
  return username ? link(`${username} (${user})`, url) : { ...link(user, url), account };
}

export function accountOfSpan(span: Span): string | undefined {
  return "account" in span && typeof span.account === "string" ? span.account : undefined;
}

export function accountByName(account: string, username: string): string {
  return `${username} on ${marketplaceOf(account).name}`;
}
