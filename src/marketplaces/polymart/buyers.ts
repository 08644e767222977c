import * as z from "zod";
import type { Clock } from "../../base/clock.ts";
import { type BuyerPage, paidOf } from "../buyer-lists.ts";
import { type Client, unclear } from "../client.ts";
import { flag, id, lenient, text } from "../fields.ts";
import { fullId, ownId } from "../products.ts";
import { readTime } from "../times.ts";
import type { PolymartApi } from "./api.ts";
import type { Keyring } from "./keyring.ts";

/** A row that does not say who it is, or whether it stands, spoils its page: leaving it out would read as "removed". */
const row = z.object({
  userID: id,
  valid: flag.pipe(z.boolean()),
  status: text,
  price: text,
  currency: text,
  purchaseTime: text,
});

const pageReply = z
  .object({
    more: flag.pipe(z.boolean()),
    next_start: text,
    total: text,
    resource: lenient(z.object({ id: lenient(id) })),
    buyers: z.array(row),
  })
  .refine(({ more, next_start }) => !more || next_start !== undefined);

/** Reading a page is itself the test of a key, so once the right one is known a page costs one request. */
export function polymartBuyers(
  api: PolymartApi,
  apiKeys: string[],
  keyring: Keyring,
  clock: Clock = Date.now,
): Client["listBuyers"] {
  return async (product, cursor) => {
    const resource_id = ownId(product);
    const schema = pageReply.refine(({ resource }) => (resource?.id ?? resource_id) === resource_id);
    let none: Awaited<ReturnType<NonNullable<Client["listBuyers"]>>> = { status: "no" };
    for (const api_key of keyring.inOrderFor(apiKeys, resource_id)) {
      const answer = await api.ask("listBuyers", { api_key, resource_id, start: cursor ?? "0" }, schema);
      if (answer.status === "ok") {
        keyring.learn(api_key, resource_id, true);
        return { status: "yes", ...pageOf(answer.reply, clock()) };
      }
      if (answer.status === "unknown") {
        if (answer.afterMs !== undefined) return unclear(answer);
        if (answer.code !== "bad-product") none = unclear(answer);
      } else if (cursor === undefined) keyring.learn(api_key, resource_id, false);
      // It may be the cursor that is refused, and not the key.
      else none = { status: "unclear", reason: "Polymart refused a later page of the list of buyers." };
    }
    return none;
  };
}

function pageOf({ buyers, more, next_start, total }: z.infer<typeof pageReply>, now: number): BuyerPage {
  const page: BuyerPage = {
    access: [],
    sales: [],
    next: more ? next_start : undefined,
    total: /^\d+$/.test(total ?? "") ? Number(total) : undefined,
  };
  for (const { userID, valid, status, price, currency, purchaseTime } of buyers) {
    const account = fullId("polymart", userID);
    // Polymart calls a free download a valid purchase, and writes -1 for somebody who is not logged in.
    if (status?.toLowerCase() === "free" || Number(userID) <= 0) {
      page.access.push({ account, owns: false });
      continue;
    }
    const at = readTime(purchaseTime, now);
    page.access.push({ account, owns: valid, since: at, unsure: !(Number(price) > 0) });
    // The product's author has no time of purchase.
    if (at !== undefined) page.sales.push({ account, at, paid: paidOf(price, currency), ended: !valid });
  }
  return page;
}
