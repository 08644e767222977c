import type { Span, TextSpan } from "../messages/card.ts";
import { link } from "../messages/text/rich.ts";
import { MARKETPLACES, marketplaceOf } from "./index.ts";
import type { Marketplace } from "./marketplace.ts";
import { fullId, ownId } from "./products.ts";

/** How an account is written in an address or a button. A bare ID is the first marketplace's, as in older ones. */
export function shortAccount(account: string): string {
  return accountNamed(ownId(account)) === account ? ownId(account) : account;
}

export function accountNamed(short: string): string {
  return short.includes(":") ? short : fullId(MARKETPLACES[0].id, short);
}

/**
 * Reads an account as staff type it: a profile's address, a full ID, or a user's number. The number alone could be a user
 * of each marketplace that the shop has `used`, so there may be several.
 */
export function accountsIn(typed: string, used: readonly Marketplace[]): string[] {
  const read = ({ id, accounts }: Marketplace): string | [] => {
    const userId = accounts?.idIn(typed.trim().replace(new RegExp(`^${id}:`, "i"), ""));
    return userId ? fullId(id, userId) : [];
  };
  const found = used.flatMap(read);
  return found.length > 0 ? found : MARKETPLACES.flatMap(read);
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
