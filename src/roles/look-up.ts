import { refused } from "../base/outcome.ts";
import { MOST_NAMESAKES, searchCustomers } from "../customers/directory/search.ts";
import { choiceOf } from "../customers/directory/suggest.ts";
import { ACCOUNT_NAMES } from "../marketplaces/accounts.ts";
import { COLORS } from "../messages/card.ts";
import type { Result } from "../messages/interaction.ts";
import { rich } from "../messages/text/rich.ts";
import { clip } from "../messages/text/shorten.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { explainAccount, explainMember } from "./explain.ts";

/** Slack's limit, which is the lower. */
const LONGEST_LABEL = 75;

/** What was typed is not repeated, since it may be a license key. */
const NO_MATCH = refused(
  `No customer has that name. A Discord name is known once its owner has linked, entered a key or been granted a product, and a ${ACCOUNT_NAMES} name once they have bought or linked. Try part of the name, or give the member or their ${ACCOUNT_NAMES} user ID.`,
);

/** Explains the customer that a name, an ID or a key leads to, or asks which of several is meant. */
export async function lookUp(services: Services, shop: Shop, typed: string): Promise<Result> {
  // Any member can be explained, also one of whom there is no record.
  const memberId = /^<?@?(\d{17,20})>?$/.exec(typed)?.[1];
  if (memberId) return explainMember(services, shop, memberId);
  const found = await searchCustomers(services, shop, typed, { preferWhole: true });
  const [first] = found;
  if (!first) return NO_MATCH;
  if (found.length === 1) return (first.side === "member" ? explainMember : explainAccount)(services, shop, first.id);
  const choices = found.slice(0, MOST_NAMESAKES).map(choiceOf);
  return {
    title: "Several customers match",
    color: COLORS.info,
    body: rich`Pick one, or look again with more of the name.`,
    menus: [
      {
        step: "customer:pick",
        prompt: "Pick a customer",
        of: choices.map(({ name, value }) => ({ label: clip(name, LONGEST_LABEL), value })),
      },
    ],
  };
}
