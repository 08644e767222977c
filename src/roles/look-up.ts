import { refused } from "../base/outcome.ts";
import { MOST_NAMESAKES, searchCustomers } from "../customers/directory/search.ts";
import { choiceOf } from "../customers/directory/suggest.ts";
import { COLORS } from "../messages/card.ts";
import type { Result } from "../messages/interaction.ts";
import { rich } from "../messages/text/rich.ts";
import { clip } from "../messages/text/shorten.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { accountNames, hasDiscord, keepsAccounts } from "../shops/wording.ts";
import { explainAccount, explainMember } from "./explain.ts";

/** Slack's limit, which is the lower. */
const LONGEST_LABEL = 75;

/** What was typed is not repeated, since it may be a license key. */
function noMatch({ config }: Services, shop: Shop): Result {
  const sentences = [
    "No customer has that name. Try a part of it.",
    hasDiscord(shop, config) &&
      "A Discord name is known once its owner has proved a purchase or been granted a product. You can also give the member.",
    keepsAccounts(shop) &&
      `A ${accountNames(shop)} name is known once its owner has bought something. You can also give their user ID.`,
  ];
  return refused(sentences.filter(Boolean).join(" "));
}

/** Explains the customer that a name, an ID or a key leads to, or asks which of several is meant. */
export async function lookUp(services: Services, shop: Shop, typed: string): Promise<Result> {
  // Any member can be explained, also one of whom there is no record.
  const memberId = /^<?@?(\d{17,20})>?$/.exec(typed)?.[1];
  if (memberId) return explainMember(services, shop, memberId);
  const found = await searchCustomers(services, shop, typed, { preferWhole: true });
  const [first] = found;
  if (!first) return noMatch(services, shop);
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
